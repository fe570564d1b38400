"""Cases: `views` shows them, and `changes` adds to them, each change with who made it and when."""
