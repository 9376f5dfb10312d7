"""Read from a module's source the keys of the results, table columns and checks that it can publish."""

import ast
import inspect
from importlib import import_module
from itertools import product

from resources import ROOT

KIND_BY_CALLEE = {
    "add_step": "result",
    "publish_result": "result",
    "publish_text_result": "result",
    "ResultColumn": "column",
    "from_input_column": "column",
    "add_check": "check",
    "skip_check": "check",
}
WILDCARD = "*"  # stands for a part of a key that only the running code determines
MAX_DEPTH = 8


def get_callee_name(call):
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def get_arguments(call, name, index):
    """Return a list of the argument that `call` passes as keyword `name` or at `index`; empty if there is none."""
    keywords = [keyword.value for keyword in call.keywords if keyword.arg == name]
    return keywords or (call.args[index : index + 1] if index is not None else [])


class KeyScanner:
    """Expand the key expressions in `sources` through assignments, literal loops and function parameters."""

    def __init__(self, sources):
        nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
        self.parents = {child: node for node in nodes for child in ast.iter_child_nodes(node)}
        self.calls = [node for node in nodes if isinstance(node, ast.Call)]

    def list_keys(self):
        """Return the sorted (kind, key) pairs. A key that is `WILDCARD` alone could not be expanded."""
        keys = set()
        for call in self.calls:
            if kind := KIND_BY_CALLEE.get(callee := get_callee_name(call)):
                index = {"add_step": None, "from_input_column": 1}.get(callee, 0)
                keys |= {(kind, key) for node in get_arguments(call, "key", index) for key in self.expand(node) if key}
        return sorted(keys)

    def expand(self, node, depth=0):
        """Return the strings that the expression `node` can evaluate to."""
        if isinstance(node, ast.Constant):
            return {str(node.value)}
        if isinstance(node, ast.FormattedValue):
            return self.expand(node.value, depth)
        if isinstance(node, ast.JoinedStr):
            return set(map("".join, product(*(self.expand(part, depth) for part in node.values))))
        if isinstance(node, ast.IfExp):
            return self.expand(node.body, depth) | self.expand(node.orelse, depth)
        return {
            key for value in self.resolve(node, depth) if value is not node for key in self.expand(value, depth + 1)
        } or {WILDCARD}

    def resolve(self, node, depth):
        """Return the expressions bound to `node` in its nearest scope if it is a name, otherwise `node` itself."""
        if isinstance(node, ast.Attribute) and node.attr == "key":
            return list(self.iter_constructor_keys(node))
        if not isinstance(node, ast.Name):
            return [node]
        scope = node
        while depth < MAX_DEPTH and (scope := self.parents.get(scope)):
            if values := list(self.iter_bindings(scope, node.id, depth + 1)):
                return values
        return []

    def iter_lookup_keys(self, function, name, depth):
        """Yield the keys of each constant dictionary that `function` indexes with the variable `name`."""
        for node in ast.walk(function):
            is_lookup = isinstance(node, ast.Subscript) and getattr(node.slice, "id", "") == name
            if is_lookup and getattr(node.value, "id", "").isupper():
                yield from self.iter_elements(node.value, depth)

    def iter_constructor_keys(self, attribute):
        """Yield the `key` arguments of the dataclasses that are named after the object of `attribute`."""
        variable = getattr(attribute.value, "id", None)
        for node in self.parents:
            if variable and isinstance(node, ast.ClassDef) and node.name.lower().endswith(variable):
                fields = [field.target.id for field in node.body if isinstance(field, ast.AnnAssign)]
                for call in self.calls:
                    if "key" in fields and get_callee_name(call) == node.name:
                        yield from get_arguments(call, "key", fields.index("key"))

    def iter_bindings(self, scope, name, depth):
        """Yield the expressions that the loop, function or module `scope` binds to `name`."""
        for loop in [scope] if isinstance(scope, ast.For) else getattr(scope, "generators", ()):
            if any(getattr(target, "id", "") == name for target in ast.walk(loop.target)):
                for element in self.iter_elements(loop.iter, depth):
                    yield from iter_unpacked(loop.target, element, name)
        if isinstance(scope, ast.FunctionDef):
            yield from self.iter_lookup_keys(scope, name, depth)
            positional = [parameter.arg for parameter in scope.args.args if parameter.arg not in ("self", "cls")]
            if name in positional + [parameter.arg for parameter in scope.args.kwonlyargs]:
                for call in self.calls:
                    if get_callee_name(call) == scope.name:
                        yield from get_arguments(call, name, positional.index(name) if name in positional else None)
        if isinstance(scope, ast.FunctionDef | ast.Module):
            for statement in scope.body if isinstance(scope, ast.Module) else ast.walk(scope):
                if isinstance(statement, ast.Assign):
                    yield from iter_unpacked(statement.targets[0], statement.value, name)
                elif isinstance(statement, ast.AnnAssign) and statement.value:
                    yield from iter_unpacked(statement.target, statement.value, name)

    def iter_elements(self, iterable, depth):
        """Yield the elements of a literal sequence or dictionary, or of the dictionary's `items()`."""
        if isinstance(iterable, ast.Call) and get_callee_name(iterable) == "zip":
            for index, argument in enumerate(iterable.args):
                for element in self.iter_elements(argument, depth):
                    yield ast.Tuple([*[ast.Constant(WILDCARD)] * index, element])
        is_items = isinstance(iterable, ast.Call) and get_callee_name(iterable) == "items"
        for value in self.resolve(iterable.func.value if is_items else iterable, depth):
            if isinstance(value, ast.Dict):
                pairs = [pair for pair in zip(value.keys, value.values, strict=True) if pair[0]]
                yield from (ast.Tuple(list(pair)) if is_items else pair[0] for pair in pairs)
            else:
                yield from getattr(value, "elts", ())
        for call in self.calls:
            if get_callee_name(call) == "append" and ast.dump(call.func.value) == ast.dump(iterable):
                yield from call.args


def iter_unpacked(target, value, name):
    """Yield the part of the expression `value` that assigning it to `target` binds to `name`."""
    if getattr(target, "id", "") == name:
        yield value
    elif isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        for element_target, element in zip(target.elts, value.elts, strict=False):
            yield from iter_unpacked(element_target, element, name)


def iter_shared_function_sources(sources):
    """Yield the source of each function that `sources` import from `calc.physics` or `calc.network`.

    For an imported `check_*` function, yield its whole file and the files that declare its keyed dataclasses.
    """
    for node in (node for source in sources for node in ast.parse(source).body):
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("calc.physics.", "calc.network.")):
            members = (getattr(import_module(node.module), alias.name) for alias in node.names)
            yield from map(inspect.getsource, filter(inspect.isfunction, members))
        elif isinstance(node, ast.ImportFrom) and any(alias.name.startswith("check_") for alias in node.names):
            checks_module = import_module(node.module)
            yield inspect.getsource(checks_module)
            for _name, member in inspect.getmembers(checks_module, is_keyed_dataclass):
                yield inspect.getsource(inspect.getmodule(member))


def is_keyed_dataclass(member):
    return "key" in getattr(member, "__dataclass_fields__", ()) and member.__module__.startswith("calc.modules.")


def list_declared_keys(module):
    """Return the (kind, key) pairs that the package of `module` declares, except those that are only wildcards."""
    paths = sorted((ROOT.parent / "calc" / "modules" / module).rglob("*.py"))
    sources = [path.read_text(encoding="utf-8") for path in paths]
    keys = KeyScanner([*sources, *iter_shared_function_sources(sources)]).list_keys()
    return [(kind, key) for kind, key in keys if key.strip(f"{WILDCARD}_")]
