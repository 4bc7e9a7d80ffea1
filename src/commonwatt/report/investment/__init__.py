"""The business case in words and tables, for sheets, figures and the page alike."""
