"""Who is on the team, what they may do, and the accounts that they share."""
