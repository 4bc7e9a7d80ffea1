"""What a user should know of a case before trusting its figures. Nothing here changes any data."""
