"""What the team may do: access, policy, requests, orders and withdrawals. It knows neither Telegram nor HTTP."""
