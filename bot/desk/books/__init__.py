"""What the team holds, and what it has done."""
