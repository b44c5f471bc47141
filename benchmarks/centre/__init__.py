"""How fast the centre stores a fleet's messages, and answers from a large database."""
