"""Monthly bills from meter files, and the books that keep them. docs/bills.md is the treasurer's page."""
