"""Who is on the team, what they may do, and how they are told of things."""
