// Prints the block's outputs for each value of its input.
module bench;
    reg [3:0] value;
    wire [7:0] flags;
    wire [2:0] sum;

    literals dut (.value(value[2:0]), .flags(flags), .sum(sum));

    initial for (value = 0; value < 8; value = value + 1) #1 $display("%0d %0d", flags, sum);
endmodule
