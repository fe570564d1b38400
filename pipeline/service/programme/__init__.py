"""What an approved programme asks for: fixed levels, significant events, costs, oil and task intervals."""
