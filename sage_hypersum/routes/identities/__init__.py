"""The routes that decide an identity."""
