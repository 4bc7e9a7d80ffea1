"""What the whole reader shares: text, words, units, clocks and the user's options."""
