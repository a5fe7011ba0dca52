"""SQL tables, the Redis cache, the queue and the settings. Not a public interface."""
