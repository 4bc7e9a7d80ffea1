"""What the scripts call: declared files in, declared files out."""
