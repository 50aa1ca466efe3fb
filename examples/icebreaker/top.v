// A skew-small encoder on the iCEBreaker's USB serial port: 115200 baud from its 12 MHz clock.
//
// In:  width and height, each two bytes with the low one first, then the PBM raster.
// Out: one SLIP frame (RFC 1055) of the payload and a status byte. Status 0 is good; bit 0 means that the
//      size was refused, and bit 1 that input came too fast and was lost. The button resets.
module top #(parameter CLOCKS = 104) (
    input  wire clk,
    input  wire button_n,
    input  wire rx,
    output wire tx,
    output wire red_n
);
    // The iCE40's flip-flops start at 0. Its block RAM needs a few microseconds more.
    reg [7:0] age = 0;
    reg [1:0] pressed = 0;
    wire rst = !age[7];
    always @(posedge clk) begin
        pressed <= {pressed[0], !button_n};
        age <= pressed[1] ? 8'd0 : age + {7'd0, rst};
    end

    wire received;
    wire [7:0] received_byte;
    uart_receiver #(CLOCKS) receiver (.clk(clk), .rst(rst), .rx(rx), .valid(received), .data(received_byte));

    // The serial line cannot stall, so bytes wait here while the core clears its tables or its output backs up.
    reg [7:0] queue [0:511];
    reg [8:0] head, tail;
    reg [7:0] next_byte;
    reg has_byte, overrun;
    wire full = head + 1'b1 == tail, fetch = !has_byte && head != tail;

    // Four bytes of header, then the raster. A width or height of 0 has no raster, and is refused.
    reg [2:0] header_bytes;
    reg [15:0] width, rows_left;
    reg [12:0] column;
    wire in_raster = header_bytes[2], empty_image = width == 0 || rows_left == 0;
    wire [15:0] last_pixel = width - 1'b1;
    wire row_end = column == last_pixel[15:3];
    wire in_valid = in_raster && (has_byte || empty_image), in_last = empty_image || (row_end && rows_left == 1);
    wire in_ready;

    always @(posedge clk) begin
        if (received && !full) begin
            queue[head] <= received_byte;
            head <= head + 1'b1;
        end
        if (received && full) overrun <= 1;
        if (fetch) begin
            next_byte <= queue[tail];
            {has_byte, tail} <= {1'b1, tail + 1'b1};
        end
        if (has_byte && !in_raster) begin
            {rows_left, width} <= {next_byte, rows_left, width[15:8]};
            {has_byte, header_bytes, column} <= {1'b0, header_bytes + 1'b1, 13'd0};
        end
        if (in_valid && in_ready) begin
            if (!empty_image) has_byte <= 0;
            column <= row_end ? 13'd0 : column + 1'b1;
            if (row_end) rows_left <= rows_left - 1'b1;
            if (in_last) header_bytes <= 0;
        end
        if (rst) {head, tail, has_byte, overrun, header_bytes} <= 0;
    end

    wire out_valid, out_ready, out_last, out_user, error;
    wire [7:0] out_byte;
    skewbit_encoder encoder (
        .clk(clk), .rst(rst), .cfg_width(empty_image ? 16'd0 : width),
        .s_axis_tdata(next_byte), .s_axis_tvalid(in_valid), .s_axis_tready(in_ready), .s_axis_tlast(in_last),
        .m_axis_tdata(out_byte), .m_axis_tvalid(out_valid), .m_axis_tready(out_ready),
        .m_axis_tlast(out_last), .m_axis_tuser(out_user), .error(error)
    );
    assign red_n = !(error || overrun);

    localparam [7:0] END = 8'hc0, ESCAPE = 8'hdb, ESCAPED_END = 8'hdc, ESCAPED_ESCAPE = 8'hdd;
    localparam [1:0] PAYLOAD = 0, ESCAPED = 1, STATUS = 2, CLOSE = 3;
    reg [1:0] phase;
    reg refused;
    wire sender_ready, special = out_byte == END || out_byte == ESCAPE;
    assign out_ready = sender_ready && (phase == ESCAPED || (phase == PAYLOAD && !special));
    wire [7:0] to_send = phase == PAYLOAD ? (special ? ESCAPE : out_byte)
        : phase == ESCAPED ? (out_byte == END ? ESCAPED_END : ESCAPED_ESCAPE)
        : phase == STATUS ? {6'd0, overrun, refused} : END;
    wire sending = out_valid || phase != PAYLOAD;
    uart_sender #(CLOCKS) sender (.clk(clk), .rst(rst), .valid(sending), .data(to_send), .ready(sender_ready), .tx(tx));

    always @(posedge clk) begin
        if (out_valid && out_ready) {phase, refused} <= {out_last ? STATUS : PAYLOAD, out_user};
        else if (sending && sender_ready) phase <= phase + 1'b1;
        if (rst) phase <= PAYLOAD;
    end
endmodule
