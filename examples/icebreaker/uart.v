// A serial receiver and sender: 8 data bits, no parity, CLOCKS clocks a bit.

module uart_receiver #(parameter CLOCKS = 104) (
    input  wire clk,
    input  wire rst,
    input  wire rx,
    output reg  valid,
    output reg  [7:0] data
);
    reg [1:0] synced;
    reg [3:0] bits;
    reg [$clog2(CLOCKS)-1:0] timer;
    localparam [$clog2(CLOCKS)-1:0] HALF = CLOCKS / 2, WHOLE = CLOCKS - 1;

    always @(posedge clk) begin
        synced <= {synced[0], rx};
        timer <= timer - 1'b1;
        valid <= 0;
        if (bits == 0) begin
            timer <= HALF;
            if (!synced[1]) bits <= 10;
        end else if (timer == 0) begin
            // The middle of a bit. A start bit that has gone high again was a glitch.
            timer <= WHOLE;
            bits <= bits == 10 && synced[1] ? 4'd0 : bits - 1'b1;
            if (bits == 1) valid <= synced[1];
            else data <= {synced[1], data[7:1]};
        end
        if (rst) {synced, bits} <= {2'b11, 4'd0};
    end
endmodule

module uart_sender #(parameter CLOCKS = 104) (
    input  wire clk,
    input  wire rst,
    input  wire valid,
    input  wire [7:0] data,
    output wire ready,
    output wire tx
);
    reg [8:0] frame;
    reg [3:0] bits;
    reg [$clog2(CLOCKS)-1:0] timer;
    localparam [$clog2(CLOCKS)-1:0] WHOLE = CLOCKS - 1;
    assign ready = bits == 0;
    assign tx = frame[0];

    always @(posedge clk) begin
        timer <= ready || timer == 0 ? WHOLE : timer - 1'b1;
        if (ready && valid) {frame, bits} <= {data, 1'b0, 4'd10};
        if (!ready && timer == 0) {frame, bits} <= {1'b1, frame[8:1], bits - 1'b1};
        if (rst) {frame, bits} <= {9'h1ff, 4'd0};
    end
endmodule
