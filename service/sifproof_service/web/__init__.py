"""What the API and the pages share: access control, error responses and the request context."""
