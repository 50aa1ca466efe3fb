/* The cores' registers: a byte offset for each, and a mask for each field.
 * Written by `@ORIGIN@`.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef PREFIX_REGISTERS_H
#define PREFIX_REGISTERS_H

@LINES@

#endif
