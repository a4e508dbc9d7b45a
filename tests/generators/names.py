"""One name, as each language spells it."""

import re


def pascal(name: str) -> str:
    return re.sub("[-_]", "", name.title())


def camel(name: str) -> str:
    return name[0] + pascal(name)[1:]
