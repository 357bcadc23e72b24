"""Tells mypy that a viper function takes any buffer where it declares a pointer, and an assembler one anything."""

from collections.abc import Callable

from mypy.plugin import FunctionContext, Plugin
from mypy.types import AnyType, CallableType, Instance, Type, TypeOfAny, get_proper_type


def _loosen(context: FunctionContext) -> Type:
    function = get_proper_type(context.default_return_type)
    if not isinstance(function, CallableType):
        return function
    arguments = map(get_proper_type, function.arg_types)
    anything = AnyType(TypeOfAny.special_form)
    return function.copy_modified(
        [anything if isinstance(each, Instance) and each.type.name.startswith("ptr") else each for each in arguments]
    )


def _untyped(context: FunctionContext) -> Type:
    return AnyType(TypeOfAny.special_form)


class ViperPlugin(Plugin):
    def get_function_hook(self, fullname: str) -> Callable[[FunctionContext], Type] | None:
        return {"micropython.viper": _loosen, "micropython.asm_thumb": _untyped}.get(fullname)


def plugin(version: str) -> type[Plugin]:
    return ViperPlugin
