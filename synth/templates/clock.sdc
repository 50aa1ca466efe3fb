# A sample clock constraint for @NAME@_encoder or @NAME@_decoder as a top module, in the SDC form
# that Vivado (as .xdc), Quartus, Diamond and Radiant document. It has not been run in any of them.
#
# A core has one clock, a synchronous reset, and no false or multi-cycle path. Inside a larger design,
# the constraint on your own clock covers it. Set the period, in ns, to your clock's.
create_clock -name clk -period 14.000 [get_ports clk]
