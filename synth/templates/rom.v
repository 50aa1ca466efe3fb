    @WORD@ memory [0:@LAST@];

    always @(posedge clk) value <= memory[address];

    // Sets @ROW_WORDS@ words from the address `first` up. The first word is in the lowest bits.
    task fill(input integer first, input [@ROW_TOP@:0] words);
        integer i;
        for (i = 0; i < @ROW_WORDS@; i = i + 1) memory[first + i] = words[@BITS@ * i +: @BITS@];
    endtask

    // These are the only initial values in a core.
    initial begin
@CONTENTS@    end
