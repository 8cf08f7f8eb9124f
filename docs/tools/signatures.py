"""An extension of griffe, which reads the source for mkdocstrings and does not know attrs."""

import inspect

import attrs
import griffe

KINDS = {
    inspect.Parameter.POSITIONAL_OR_KEYWORD: griffe.ParameterKind.positional_or_keyword,
    inspect.Parameter.KEYWORD_ONLY: griffe.ParameterKind.keyword_only,
    inspect.Parameter.VAR_POSITIONAL: griffe.ParameterKind.var_positional,
    inspect.Parameter.VAR_KEYWORD: griffe.ParameterKind.var_keyword,
}


class AttrsSignatures(griffe.Extension):
    """Give each attrs class the `__init__` that attrs writes for it."""

    def on_class_members(self, *, cls: griffe.Class, **_) -> None:
        decorated = any(each.callable_path.startswith("attrs.") for each in cls.decorators)
        if not decorated or "__init__" in cls.members:
            return
        parameters = [griffe.Parameter("self", kind=griffe.ParameterKind.positional_or_keyword)]
        for name, each in inspect.signature(griffe.dynamic_import(cls.path)).parameters.items():
            annotation = getattr(cls.members.get(name), "annotation", None)
            parameters.append(
                griffe.Parameter(
                    name, annotation=annotation, kind=KINDS[each.kind], default=_text(each.default)
                )
            )
        cls.set_member(
            "__init__", griffe.Function("__init__", parameters=griffe.Parameters(*parameters))
        )


def _text(default: object) -> str | None:
    if default is inspect.Parameter.empty:
        return None
    return "..." if default is attrs.NOTHING else repr(default)
