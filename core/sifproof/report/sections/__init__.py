"""What the report says, in blocks that either format can set."""
