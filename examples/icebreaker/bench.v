// The board's whole path, from serial in to serial out: +in=FILE is sent with two stop bits, and what comes
// back is written to +out=FILE, in hexadecimal. The far end is written apart from the design's own UART.
module bench;
    localparam BIT = 104 * 10;
    reg clk = 0, rx = 1;
    wire tx;
    always #5 clk = ~clk;
    top board (.clk(clk), .button_n(1'b1), .rx(rx), .tx(tx), .red_n());

    reg [8*256-1:0] path;
    reg [10:0] frame;
    reg [7:0] data;
    integer source, sink, character, i, j;

    initial begin
        if ($value$plusargs("in=%s", path)) source = $fopen(path, "rb");
        if ($value$plusargs("out=%s", path)) sink = $fopen(path, "w");
        #(3 * BIT);
        for (character = $fgetc(source); character >= 0; character = $fgetc(source)) begin
            frame = {2'b11, character[7:0], 1'b0};
            // One per cent slow, as a real host may be.
            for (i = 0; i < 11; i = i + 1) #(BIT + BIT / 100) rx = frame[i];
        end
        #(2000 * BIT) $fclose(sink);
        $finish;
    end

    initial begin
        #(2 * BIT);
        forever begin
            @(negedge tx) #(BIT / 2);
            for (j = 0; j < 8; j = j + 1) #BIT data[j] = tx;
            #BIT if (!tx) $fatal(1, "FAIL: no stop bit");
            $fwrite(sink, "%h\n", data);
        end
    end
endmodule
