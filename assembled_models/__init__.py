"""Published models, each a short list of library blocks."""
