// Prints the word of the ROM and of the table at each address.
module bench;
    reg clk = 0;
    reg [9:0] address;
    wire [4:0] stored;
    wire [15:0] looked_up;

    top dut (.clk(clk), .address(address[8:0]), .stored(stored), .looked_up(looked_up));

    initial for (address = 0; address < 512; address = address + 1) begin
        #1 clk = 1;
        #1 clk = 0;
        $display("%0d %0d", stored, looked_up);
    end
endmodule
