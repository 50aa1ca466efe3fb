
// A core has no delays, so it sets no time scale and leaves yours alone.
/* verilator lint_save */
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

@MODULES@
`default_nettype wire
/* verilator lint_restore */
