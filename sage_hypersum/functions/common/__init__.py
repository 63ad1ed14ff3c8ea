"""What the symbolic functions share."""
