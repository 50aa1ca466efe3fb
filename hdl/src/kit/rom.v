    // Block ROM. Its contents are the only initial values in a core.
    reg [@TOP@:0] memory [0:@LAST@];
    reg [@TOP@:0] word;

    initial begin
@CONTENTS@    end

    always @(posedge clock) word <= memory[address[@ADDRESS_TOP@:0]];

    assign value = word;
    wire unused = &{1'b0, address};
