"""What users write in cases and studies: kinds of value, where each was written, and messages about them."""
