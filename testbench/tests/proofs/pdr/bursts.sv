// The whole writer with its RAMs, seen from its ports alone: each burst has its beats, and each strobed byte lies in a
// row. The raster is three rows of 5 bytes, 7 bytes apart, of which the second crosses a 4 KB line.
module proof (input clk, any_run, valid, awready, wready, bvalid, pick, input [1:0] lane, number, output [3:0] covers);
    localparam ADDRESS = 4088, STRIDE = 7;
    wire idle, run, stopped, ready, awvalid, wvalid, wlast;
    wire [31:0] awaddr;
    wire [15:0] wstrb;
    wire [3:0] awlen;
    wire [1:0] chosen;
    controls job (clk, 1'b0, any_run, idle, run, stopped);
    setting #(2) choice (clk, idle, number, chosen);

    // The rows come in beats of 2 bytes.
    reg [1:0] row, column;
    wire line_end = column == 2, offered = valid && row < 3;
    always @(posedge clk) begin
        if (offered && ready) {row, column} <= line_end ? {row + 2'd1, 2'd0} : {row, column + 2'd1};
        if (idle) {row, column} <= 0;
    end
    writer dut (
        .clk, .io_idle(idle), .io_run(run), .io_buffer_address(ADDRESS), .io_buffer_stride(STRIDE),
        .io_buffer_last_byte(32'd4), .io_buffer_lines(24'd3), .io_room(32'd0),
        .io_sink_valid(offered), .io_sink_ready(ready), .io_sink_data_bytes(128'd0), .io_sink_data_line_end(line_end),
        .io_sink_data_last_byte(4'd0), .io_sink_last(line_end && row == 2),
        .io_requests_valid(awvalid), .io_requests_ready(awready), .io_requests_data_address(awaddr),
        .io_requests_data_length(awlen), .io_words_valid(wvalid), .io_words_ready(wready),
        .io_words_last(wlast), .io_strobes(wstrb), .io_answered(bvalid)
    );

    // Any burst is chosen by its number, and any strobed byte in it. Its address and its words come in either order.
    reg [3:0] addresses, lasts, answers, length;
    reg [4:0] beats;
    reg [31:0] start;
    reg [6:0] offset;
    reg picked;
    always @(posedge clk) begin
        if (awvalid && awready && addresses == chosen) {start, length} <= {awaddr, awlen};
        if (wvalid && wready && lasts == chosen) begin
            beats <= beats + 1;
            if (pick && wstrb[lane]) {picked, offset} <= {1'b1, beats, lane};
        end
        addresses <= addresses + (awvalid && awready);
        lasts <= lasts + (wvalid && wready && wlast);
        answers <= answers + bvalid;
        if (idle) {addresses, lasts, answers, beats, picked} <= 0;
    end

    wire complete = !idle && addresses > chosen && lasts > chosen;
    wire [31:0] place = start + offset - ADDRESS;
    always @* if (!idle) begin
        assume (!bvalid || (addresses > answers && lasts > answers));
        if (complete) assert (beats == length + 1);
        if (complete && picked) assert (place < 5 || place - STRIDE < 5 || place - 2 * STRIDE < 5);
    end

    // The last row's last byte, each side of the 4 KB line, and a burst after `run`.
    assign covers = !(complete && picked) ? 0 : {place == 18, place == 7, place == 8, stopped};
endmodule
