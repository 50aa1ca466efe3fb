"""Prints what systemrdl-compiler finds in one address map of a SystemRDL file, a line for each field or memory."""

import sys

from systemrdl import warnings
from systemrdl.compiler import RDLCompiler
from systemrdl.node import FieldNode, MemNode

compiler = RDLCompiler(error_flags=warnings.MISSING_RESET | warnings.IMPLICIT_ADDR | warnings.IMPLICIT_FIELD_POS)
compiler.compile_file(sys.argv[1])
for node in compiler.elaborate(sys.argv[2]).top.descendants():
    if isinstance(node, MemNode):
        print(node.absolute_address, node.inst_name, node.size)
    elif isinstance(node, FieldNode):
        if node.get_property("singlepulse"):
            access = "Pulse"
        elif node.get_property("woclr"):
            access = "Sticky"
        elif node.is_sw_writable:
            access = "Write"
        else:
            access = "Read" if node.is_hw_writable else "Constant"
        place = node.parent.absolute_address, node.parent.inst_name, node.inst_name, node.low, node.width
        print(*place, access, node.get_property("reset"))
