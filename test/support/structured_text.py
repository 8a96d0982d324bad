"""Runs the part of Structured Text that the reference block uses, by translating it to Python.

It is stricter than a PLC in one thing: an integer that does not fit its variable raises
`OverflowError`. A REAL has double precision. Anything else that it does not know is refused.
"""

import math
from functools import lru_cache
from types import SimpleNamespace

import pytest

tree_sitter = pytest.importorskip("tree_sitter")
grammar = pytest.importorskip("tree_sitter_iec61131_3_st")

_RANGES = {
    "INT": (-(2**15), 2**15),
    "DINT": (-(2**31), 2**31),
    "WORD": (0, 2**16),
    "DWORD": (0, 2**32),
}
_ZEROS = {"BOOL": "False", "REAL": "0.0", **dict.fromkeys(_RANGES, "0")}
_OPERATORS = {"=": "==", "<>": "!=", "AND": "&", "OR": "|", "XOR": "^"}
_SECTIONS = "var_input", "var_output", "var_in_out", "var_block"


def _divide(a, b):
    return a / b if isinstance(a, float) else math.trunc(a / b)


def _signed(value, bits):
    return value - 2**bits if value >= 2 ** (bits - 1) else value


def _overflow(name, value):
    raise OverflowError(f"{name} cannot hold {value}")


_LIBRARY = {
    "ABS": abs,
    "MIN": min,
    "MAX": max,
    "SQRT": math.sqrt,
    "LIMIT": lambda low, value, high: min(max(value, low), high),
    "SEL": lambda which, if_false, if_true: if_true if which else if_false,
    "SHL": lambda value, bits: (value << bits) % 2**32,
    "SHR": lambda value, bits: value >> bits,
    "DINT_TO_DWORD": lambda value: value % 2**32,
    "DINT_TO_INT": int,
    "DINT_TO_REAL": float,
    "DWORD_TO_DINT": lambda value: _signed(value, 32),
    "DWORD_TO_WORD": lambda value: value % 2**16,
    "INT_TO_DINT": int,
    "INT_TO_WORD": lambda value: value % 2**16,
    "REAL_TO_DINT": round,
    "WORD_TO_DWORD": int,
    "WORD_TO_INT": lambda value: _signed(value, 16),
    "NOT": lambda value: not value if isinstance(value, bool) else value ^ 0xFFFFFFFF,
    "DIV": _divide,
    "MOD": lambda a, b: a - b * _divide(a, b),
    "overflow": _overflow,
    "remembered": lru_cache(4096),
}


def parse(source):
    root = tree_sitter.Parser(tree_sitter.Language(grammar.language())).parse(source.encode())
    if root.root_node.has_error:
        raise SyntaxError("this is not Structured Text")
    return root.root_node


@lru_cache
def load(source):
    """Return a text's structures, functions and function blocks.

    A structure or a block is a class with its variables as attributes. Call an instance of a
    block, with inputs as keywords, to run it once.
    """
    names = dict(_LIBRARY)
    exec(compile("\n".join(_Translator().file(parse(source))), "<translated>", "exec"), names)
    return SimpleNamespace(**names)


def _children(node, *kinds):
    return [child for child in node.named_children if child.type in kinds]


def _field(node, name):
    return node.child_by_field_name(name)


def _text(node, field=None):
    return (_field(node, field) if field else node).text.decode()


def _indented(lines):
    return [f"    {line}" for line in lines]


class _Translator:
    def __init__(self):
        self._types = {}  # For each structure and block, the type of each of its variables.
        self._references = {}  # For each block, its VAR_IN_OUT.
        self._unit = self._prefix = ""
        self._constants = {}

    def file(self, root):
        for node in root.named_children:
            if node.type == "type_declaration":
                for definition in _children(node, "type_definition"):
                    yield from self._structure(definition)
            elif node.type != "comment":
                yield from getattr(self, f"_{node.type}")(node)

    def _declare(self, node, prefix, declarations):
        """Begin a unit, and return what each of its variables starts as."""
        self._unit, self._prefix, self._constants = _text(node, "name"), prefix, {}
        types, starts = self._types.setdefault(self._unit, {}), {}
        for declaration in declarations:
            kind = _field(declaration, "type")
            given = _field(declaration, "initial_value") or _field(declaration, "default")
            if kind.type == "array_type":
                assert _text(_field(kind, "range"), "lower") == "0"
                size = int(_text(_field(kind, "range"), "upper")) + 1
                type, start = f"ARRAY OF {_text(kind, 'element_type')}", f"[0] * {size}"
            else:
                type = _text(kind)
                start = self._expression(given) if given else _ZEROS.get(type, f"{type}()")
            names = declaration.children_by_field_name("names") or [_field(declaration, "name")]
            for name in (_text(each) for each in names if each.is_named):
                if _text(declaration.parent).startswith("VAR CONSTANT"):
                    self._constants[name] = start
                else:
                    types[name], starts[name] = type, start
        return starts

    def _variables(self, node, *sections):
        found = (_children(each, "variable_declaration") for each in _children(node, *sections))
        return [declaration for section in found for declaration in section]

    def _names(self, node, section):
        found = (each.children_by_field_name("names") for each in self._variables(node, section))
        return [_text(name) for names in found for name in names if name.is_named]

    def _class(self, starts):
        yield f"class {self._unit}:"
        yield f"    __slots__ = {tuple(starts)}"
        yield "    def __init__(self, **given):"
        yield from (f"        self.{name} = {start}" for name, start in starts.items())
        yield "        for name in given: setattr(self, name, given[name])"

    def _structure(self, node):
        fields = _children(_field(node, "definition"), "structure_field")
        yield from self._class(self._declare(node, "", fields))
        yield "    def copy_from(self, other):"
        for name, type in self._types[self._unit].items():
            yield f"        self.{name} = other.{name}{'' if type in _ZEROS else '.copy()'}"

    def _function_declaration(self, node):
        starts = self._declare(node, "v_", self._variables(node, *_SECTIONS))
        types, inputs = self._types[self._unit], self._names(node, "var_input")
        types[self._unit] = _text(node, "return_type")
        if all(types[name] in _ZEROS for name in inputs):
            yield "@remembered"
        yield f"def {self._unit}({', '.join(f'v_{name}' for name in inputs)}):"
        yield from (f"    v_{name} = {starts[name]}" for name in starts if name not in inputs)
        yield from self._body(node)
        yield f"    return v_{self._unit}"

    def _function_block_declaration(self, node):
        yield from self._class(self._declare(node, "self.", self._variables(node, *_SECTIONS)))
        self._references[self._unit] = self._names(node, "var_in_out")
        yield "    def __call__(self, **inputs):"
        yield "        for name in inputs: setattr(self, name, inputs[name])"
        yield from _indented(self._body(node))

    def _body(self, node, field="body"):
        lines = []
        for statement in node.children_by_field_name(field):
            if statement.type not in ("empty_statement", "comment"):
                lines += getattr(self, f"_{statement.type}")(statement)
        return _indented(lines)

    def _assignment_statement(self, node):
        left, value = _field(node, "left"), self._expression(_field(node, "right"))
        return self._store(self._expression(left), self._type(left), value)

    def _store(self, target, type, value):
        if type in self._types:
            return [f"{target}.copy_from({value})"]
        if type in _RANGES:
            low, high = _RANGES[type]
            check = f"if not {low} <= {target} < {high}: overflow({target!r}, {target})"
            return [f"{target} = {value}", check]
        return [f"{target} = {value}"]

    def _invocation_statement(self, node):
        (call,) = node.named_children
        instance, block = (f(_field(call, "function")) for f in (self._expression, self._type))
        for argument in _children(_field(call, "arguments"), "named_argument"):
            name, value = _text(argument, "name"), self._expression(_field(argument, "value"))
            type = None if name in self._references[block] else self._types[block][name]
            yield from self._store(f"{instance}.{name}", type, value)
        yield f"{instance}()"

    def _if_statement(self, node):
        yield f"if {self._expression(_field(node, 'condition'))}:"
        yield from self._body(node, "consequence")
        for clause in _children(node, "elsif_clause", "else_clause"):
            condition = _field(clause, "condition")
            yield f"elif {self._expression(condition)}:" if condition else "else:"
            yield from self._body(clause)

    def _for_statement(self, node):
        assert not _field(node, "step")
        name, start, end = (self._expression(_field(node, f)) for f in ("control", "start", "end"))
        yield f"for {name} in range({start}, {end} + 1):"
        yield from self._body(node)

    def _type(self, node):
        if node.type == "identifier":
            return self._types[self._unit][_text(node)]
        owner = self._type(_field(node, "object"))
        if node.type == "index_expression":
            return owner.removeprefix("ARRAY OF ")
        return self._types[owner][_text(node, "member")]

    def _expression(self, node):
        def part(name):
            return self._expression(_field(node, name))

        match node.type:
            case "identifier" if _text(node) in self._constants:
                return self._constants[_text(node)]
            case "identifier":
                self._type(node)  # It must have been declared.
                return self._prefix + _text(node)
            case "member_access_expression":
                return f"{part('object')}.{_text(node, 'member')}"
            case "index_expression":
                return f"{part('object')}[{part('index')}]"
            case "integer_literal" | "real_literal":
                return f"({_text(node).replace('16#', '0x')})"
            case "boolean_literal":
                return _text(node).capitalize()
            case "typed_literal":
                return part("value")
            case "parenthesized_expression":
                return self._expression(node.named_children[0])
            case "unary_expression":
                return f"{_text(node, 'operator')}({part('operand')})"
            case "binary_expression":
                operator = _text(node, "operator")
                if function := {"/": "DIV", "MOD": "MOD"}.get(operator):
                    return f"{function}({part('left')}, {part('right')})"
                return f"({part('left')} {_OPERATORS.get(operator, operator)} {part('right')})"
            case "call_expression":
                arguments = map(self._expression, _field(node, "arguments").named_children)
                return f"{_text(node, 'function')}({', '.join(arguments)})"
        raise NotImplementedError(f"{node.type}: {_text(node)}")
