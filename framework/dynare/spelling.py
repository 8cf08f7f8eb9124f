"""Our names, expressions and text, as Dynare and Octave can take them."""

import re
import textwrap
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path

from ..expressions import tree
from ..expressions.tree import FUNCTIONS, ONE, Expression, Number, Operation
from .language.keywords import BLOCKS, COMMANDS

WIDTH = 100
_LONGEST_NAME = 60

# A parameter is also a variable of the script that Dynare writes, so it may not be a keyword of
# MATLAB or Octave, nor hide something that the script uses.
_TAKEN_IN_SCRIPT = """
    break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
    endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
    endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent
    return spmd switch try until unwind_protect unwind_protect_cleanup while
    M_ oo_ options_ estim_params_ bayestopt_ dataset_ dataset_info estimation_info ys0_ ex0_
    var_list_ tic0 tic toc true false zeros ones eye cell sparse struct repmat disp exist save
    isempty lastwarn dynsec2hms isoctave warning"""
_TAKEN_IN_STEADY_STATE = "ys_ exo_ params info"


@cache
def _reserved() -> frozenset[str]:
    lines = Path(__file__).with_name("reserved.txt").read_text(encoding="utf-8").splitlines()
    return frozenset([*" ".join(lines[1:]).split(), *FUNCTIONS, *BLOCKS, *COMMANDS])


def dynare_names(names: Collection[str], parameters: Collection[str]) -> dict[str, str]:
    """A name for each of `names`: the same one, if Dynare allows it."""
    in_script = {*_TAKEN_IN_SCRIPT.split(), *_TAKEN_IN_STEADY_STATE.split()}

    def is_allowed(new: str, name: str) -> bool:
        if name in parameters and new in in_script:
            return False
        return new.lower() not in _reserved() and not new.startswith("AUX_")

    spelt = {name: _in_ascii(name) for name in names}
    chosen = {name: name for name in names if spelt[name] == name and is_allowed(name, name)}
    taken = set(chosen)
    for name in sorted(set(names) - taken):
        new = re.sub("^AUX_", "aux_", spelt[name])
        while new in taken or not is_allowed(new, name):
            new += "_"
        chosen[name] = new
        taken.add(new)
    return chosen


def _in_ascii(name: str) -> str:
    def letter(character: str) -> str:
        if character.isascii():
            return character
        words = unicodedata.name(character, "").split()
        if words[:1] == ["GREEK"]:
            greek = words[-1].lower().replace("lamda", "lambda")
            return greek.capitalize() if character.isupper() else greek
        return "" if unicodedata.combining(character) else f"u{ord(character):x}"

    plain = "".join(map(letter, unicodedata.normalize("NFKD", name)))
    plain = re.sub(r"\W", "_", plain.removesuffix("]"))[:_LONGEST_NAME]
    return plain if plain[:1].isalpha() else f"x{plain}"


def in_dynare_functions(node: Expression) -> Expression:
    """Dynare 5 has no `erfc` and no hyperbolic functions."""
    node = tree.rebuilt(node, in_dynare_functions)
    if not isinstance(node, Operation):
        return node
    x = node.operands[0]
    up, down, half = (
        tree.apply("exp", x),
        tree.apply("exp", tree.negative(x)),
        tree.apply("inv", Number(2.0)),
    )
    odd, even = tree.apply("+", up, tree.negative(down)), tree.apply("+", up, down)
    match node.operator:
        case "erfc":
            return tree.apply("+", ONE, tree.negative(tree.apply("erf", x)))
        case "sinh":
            return tree.apply("*", odd, half)
        case "cosh":
            return tree.apply("*", even, half)
        case "tanh":
            return tree.apply("*", odd, tree.apply("inv", even))
    return node


def plain(text: str) -> str:
    """One line that the macro processor leaves alone."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return re.sub(r"@(?=[#{])", "@ ", " ".join(printable.split()))


def quoted(text: str) -> str:
    """Dynare has no way to write a quotation mark inside a string, so a curled one stands in."""
    return "'" + plain(text).replace("'", "\u2019") + "'"


def comment(text: str, indent: str = "") -> list[str]:
    prefix = f"{indent}// "
    return textwrap.wrap(plain(text), WIDTH, initial_indent=prefix, subsequent_indent=prefix)


def statement(code: str, indent: str = "", note: str = "") -> list[str]:
    """`code` has no strings, so a line may break at any space."""
    lines = textwrap.wrap(
        code + ";",
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [*lines[:-1], lines[-1] + (f"  // {plain(note)}" if note else "")]


def block(header: str, lines: Iterable[str]) -> list[str]:
    body = list(lines)
    return ["", f"{header};", *body, "end;"] if body else []
