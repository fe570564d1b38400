"""The pages on which a workspace is set up and looked after."""
