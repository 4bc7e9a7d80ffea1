"""What other years, prices and members would do to the saving and its division."""
