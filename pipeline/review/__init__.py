"""From stored rows to stored reviews: `data`, then `rates`, `alerts` and `revisions`.

`quality` says how far the data can be trusted.
"""
