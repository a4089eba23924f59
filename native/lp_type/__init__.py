"""LP-type problems: the protocol, three randomised methods, and three problems that fit it."""
