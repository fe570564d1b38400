"""Small settings and feed files which, with the workspace's own, use every key and every choice."""

import tomllib

_SCOPE = 'kind = "failure"\nfleet = "Q400"\noperator = "Coastal"\nata = "32"\nfrom = "2024"\nto = "2025-Q2"\n'
_ORDERS, _LENGTHS = ("day-first", "month-first", "year-first"), ("month", "quarter", "year")
_BASES, _RULES = ("hours", "cycles"), ("confirmed", "w", "sigma", "poisson")


def _each(pattern, *choices):
    return [pattern.replace("?", choice) for choice in choices]


SETTINGS = [
    *_each('[review]\nevery = "?"\nby = [["fleet", "tail"]]', *_LENGTHS),
    *_each('[kinds.delay]\nbasis = "?"\n[parts.P]\nbasis = "?"\nquantity = 2', *_BASES),
    *_each(
        f'[[priors]]\n{_SCOPE}basis = "?"\nhigh = 9\n[[references]]\nmethod = "trailing"\nbasis = "?"',
        *_BASES,
    ),
    *_each('[alerts]\nrule = "?"\nsd = "sample"\n[kinds.delay]\nrule = "?"', *_RULES),
    *_each('[feeds.own]\ndate_order = "?"\ndecimal = "."\nlayout = "bts-t2"', *_ORDERS),
    *_each('[feeds.own]\nperiod = "?"', *_LENGTHS),
    *_each('[parts.P]\nrenewed_by = "?"\naccepted = "wear-out"', "removal", "nothing"),
    '[parts.P.parameters.gap]\nnominal = 2\nlimit_reading = 1\nalpha = "fit"',
    '[audiences.quality]\nreport = "experts"\nsend = "every"',
    *_each('[mail]\nsecurity = "?"\nuser = "reliability"\nca_file = "authority.pem"', "starttls", "tls"),
    "[alerts]\nfalse_per_1000 = 5\n[parts.P]\nrisk = 0.05\n[programme]\ndispatch_target = 0.99",
    '[review]\nby = [["fleet", "section"]]',
    '[mail]\nauth = "password"',
    '[mail]\nauth = "oauth"\nuser = "reliability"\ntoken_url = "https://login.example.org/token"\n'
    'client_id = "fleetrel"\nclient_secret_env = "SECRET"\nrefresh_token_env = "TOKEN"\nscope = "mail"',
    *_each(
        "[schedule]\nreviews = ?", "[]", '"quarterly on the last day"', '["monthly", "yearly on the 20th"]'
    ),
]
FEEDS = [
    *_each('date_order = "?"\ndecimal = "."', *_ORDERS),
    *_each('period = "?"\nkey = ["Airport", ["Base", "Station"]]', *_LENGTHS),
    *_each(
        '[columns.hours]\ncolumn = "Time"\notherwise = "T"\noptional = true\ndefault = "0"\nunit = "?"',
        *("days", "hours", "minutes", "seconds", "h.mm", "hhmm", "time of day"),
    ),
    '[columns]\nkind.map = { MEL = "failure" }',
    '[columns.hours]\ncolumn = "End"\nscale = 10\nplus = ["Night"]\nminus = ["Start"]',
    '[columns]\ndate = { column = "Julian", day_of_year = true, latest_year = 2025 }',
    'header = ["Reg", "Date"]\nloads_as = "standard"\nanswers.counts = "cycles"\nfleets.SPEQA = "Q400"',
    '[[records]]\ntype = "events"\nneeds_cause = [{ column = "Late", above = 15 }]\n'
    'columns.cancelled = { column = "Remark", in_words = true }',
    'undecided = ["hours: is this the right column?"]',
    *_each(
        'one_record = true\n[[records]]\ntype = "?"\nsheet = "Log*"\nunless = ["kind"]\n'
        'where = [{ column = "State", equals = "final" }]\ncolumns.tail = { column = "Reg", prefix = "N" }',
        "aircraft",
        "components",
    ),
    '[[records]]\ntype = "measurements"\ncolumns.part = { value = "P" }',
    '[[records]]\ntype = "usage"\ncolumns.fleet = { column = "Carrier", fallback = true }',
]


def with_every_field(fields):
    """One more feed file for each type of record, which names all of its fields."""
    return FEEDS + [
        f'[[records]]\ntype = "{record}"\n' + "".join(f'columns.{name} = "{name} here"\n' for name in names)
        for record, names in fields.items()
    ]


def unused(model, texts):
    """The keys and choices of a release's model that none of the TOML `texts` has."""
    schema = model.model_json_schema()
    used = {place for text in texts for place in _used(tomllib.loads(text), schema, schema["$defs"], "")}
    return sorted(set(_offered(schema, schema["$defs"], "")) - used - {".folder"})


def _forms(node, named):
    node = named[node["$ref"].rpartition("/")[2]] if "$ref" in node else node
    return [form for each in node["anyOf"] for form in _forms(each, named)] if "anyOf" in node else [node]


def _inner(form):
    found = form.get("items") or form.get("additionalProperties")
    return found if isinstance(found, dict) else None


def _offered(node, named, place, above=()):
    for form in _forms(node, named):
        yield from (f"{place} = {choice}" for choice in form.get("enum", ()))
        for key, inner in form.get("properties", {}).items() if form not in above else ():
            yield f"{_table(form, place)}.{key}"
            yield from _offered(inner, named, f"{_table(form, place)}.{key}", (*above, form))
        if _inner(form):
            yield from _offered(_inner(form), named, place, above)


def _used(value, node, named, place):
    yield f"{place} = {value}"
    for form in _forms(node, named):
        if isinstance(value, dict) and "properties" in form:
            for key, inner in value.items():
                yield f"{_table(form, place)}.{key}"
                yield from _used(inner, form["properties"][key], named, f"{_table(form, place)}.{key}")
        elif isinstance(value, dict | list) and _inner(form):
            for inner in value.values() if isinstance(value, dict) else value:
                yield from _used(inner, _inner(form), named, place)


def _table(form, place):
    """A table that can stand in several places has one name."""
    return form["title"] if place else ""
