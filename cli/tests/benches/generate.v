// Sends an image every 200 clocks through two `transition` encoders in a generate block.
//
//   +dump=FILE      the waveform
//   +images=N       how many images (default 3)
//   +off=T +on=T    when to call $dumpoff and $dumpon, in ns
`timescale 1ns / 1ns

module bench;
    reg clk = 0, rst = 1;
    reg [8*64-1:0] file;
    integer images, off, on, clocks = 0;
    realtime started;
    event image_starts;

    always #5 clk = ~clk;

    initial begin
        if (!$value$plusargs("images=%d", images)) images = 3;
        if ($value$plusargs("dump=%s", file)) $dumpfile(file);
        $dumpvars;
        if ($value$plusargs("off=%d", off)) #off $dumpoff;
        if ($value$plusargs("on=%d", on)) #(on - off) $dumpon;
    end

    always @(posedge clk) begin : counting
        rst <= 0;
        clocks <= clocks + 1;
        if (clocks % 200 == 20) -> image_starts;
        if (clocks == 200 * images) $finish;
    end
    always @(image_starts) started = $realtime;

    genvar lane;
    generate for (lane = 0; lane < 2; lane = lane + 1) begin : lanes
        reg [31:0] data = lane;
        reg [4:0] left = 0;
        wire ready;

        skewbit_encoder dut (
            .clk(clk), .rst(rst), .cfg_width(16'd64), .s_axis_tdata(data), .s_axis_tvalid(left != 0),
            .s_axis_tready(ready), .s_axis_tlast(left == 1), .m_axis_tready(1'b1)
        );

        always @(posedge clk)
            if (clocks % 200 == 20) left <= 20;
            else if (left != 0 && ready) {left, data} <= {left - 5'd1, data * 32'd5 + 32'd1};
    end endgenerate
endmodule
