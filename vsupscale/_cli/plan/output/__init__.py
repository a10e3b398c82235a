"""What the output takes: its container, its encoder, its tags and its other tracks."""
