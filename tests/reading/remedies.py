"""Taking the remedy out of a message, to try it."""

import ast
import re


def remedy_in(told):
    """Return the first argument that the last warning, or an error, advises with its value."""
    message = str(told.value if hasattr(told, "value") else told[-1].message)
    name, value = re.search(r"(\w+)=('.*?'|\(.*?\)|\{.*?\}|True|False)", message).groups()
    return {name: ast.literal_eval(value)}
