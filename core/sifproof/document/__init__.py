"""From the JSON that a user wrote to the model: parse, check, load, resolve."""
