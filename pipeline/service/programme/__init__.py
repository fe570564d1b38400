"""What an approved programme asks for: fixed levels, significant events and costs."""
