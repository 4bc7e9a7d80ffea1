"""Days that sizes or monthly peaks tie together."""
