"""How a person joins the team, and enrols for one-time codes."""
