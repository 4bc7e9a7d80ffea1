"""Other years, prices and members in words and tables, for sheets and the page alike."""
