"""What every solve is given, and what it hands back."""
