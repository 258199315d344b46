"""What the PowerPoint deck is made of: its look, its shapes and its charts."""
