"""What a case or an action is aimed at, which aircraft have had it, and the counts that it is judged on."""
