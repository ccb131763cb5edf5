"""What may stop a request: the policy, its limits and a freeze."""
