// A self-checking bench for the cores of @NAME@. It sends each image of a folder of
// vectors through each core, back to back, and prints PASS or the first beat that differs.
//
//   +vectors=DIR   the folder with index.txt (default @NAME@_sim)
//   +stall=N       both streams stall in N% of clocks, 0 to 99 (default 0)
//   +seed=N        seeds the stalls
//   +vcd=FILE      dumps the cores' signals
`timescale 1ns / 1ns

module @NAME@_bench;
    localparam TABLE_ENTRIES = @TABLE_ENTRIES@, TABLE_BITS = @TABLE_BITS@;

    reg clk = 0;
    always #5 clk = ~clk;

@EACH_CORE@
    wire @CORE@_done, @CORE@_rst, @CORE@_error, @CORE@_table_write;
    wire @CORE@_s_axis_tvalid, @CORE@_s_axis_tready, @CORE@_s_axis_tlast;
    wire @CORE@_m_axis_tvalid, @CORE@_m_axis_tready, @CORE@_m_axis_tlast, @CORE@_m_axis_tuser;
    wire [15:0] @CORE@_cfg_width;
    wire [23:0] @CORE@_cfg_height;
    wire [@IN@-1:0] @CORE@_s_axis_tdata;
    wire [@IN@/8-1:0] @CORE@_s_axis_tkeep;
    wire [@OUT@-1:0] @CORE@_m_axis_tdata;
    wire [@OUT@/8-1:0] @CORE@_m_axis_tkeep;
    wire [TABLE_BITS-1:0] @CORE@_table_address;
    wire [4:0] @CORE@_table_data;

    @NAME@_@CORE@ @CORE@ (
        @PORTS@
    );

    @NAME@_checker #("@CORE@", @IN@, @OUT@, TABLE_ENTRIES, TABLE_BITS) @CORE@_checker (
        .clk(clk), .done(@CORE@_done), .reset(@CORE@_rst), .failed(@CORE@_error),
        .width(@CORE@_cfg_width), .height(@CORE@_cfg_height),
        .in_data(@CORE@_s_axis_tdata), .in_keep(@CORE@_s_axis_tkeep), .in_last(@CORE@_s_axis_tlast),
        .in_valid(@CORE@_s_axis_tvalid), .in_ready(@CORE@_s_axis_tready),
        .out_data(@CORE@_m_axis_tdata), .out_last(@CORE@_m_axis_tlast), .out_user(@CORE@_m_axis_tuser),
        .out_keep(@KEEP@), .out_valid(@CORE@_m_axis_tvalid), .out_ready(@CORE@_m_axis_tready),
        .load(@CORE@_table_write), .load_address(@CORE@_table_address), .load_data(@CORE@_table_data)
    );

@END@
    reg [8*256-1:0] dump;
    initial if ($value$plusargs("vcd=%s", dump)) begin
        $dumpfile(dump);
        $dumpvars(1, @CORES@);
    end

    always @(posedge clk) if (@DONE@) begin
        $display("PASS");
        $finish;
    end
endmodule

// Feeds one core and checks what it gives. A line of a .hex file is one beat: a digit for tlast,
// then tkeep, then tdata.
module @NAME@_checker #(
    parameter CORE = "encoder", IN_BITS = 8, OUT_BITS = 8, TABLE_ENTRIES = 0, TABLE_BITS = 1
) (
    input  wire clk,
    output reg  done = 0,
    output reg  reset = 1,
    input  wire failed,
    output reg  [15:0] width = 0,
    output reg  [23:0] height = 0,
    output reg  [IN_BITS-1:0] in_data = 0,
    output reg  [IN_BITS/8-1:0] in_keep = 0,
    output reg  in_last = 0,
    output reg  in_valid = 0,
    input  wire in_ready,
    input  wire [OUT_BITS-1:0] out_data,
    input  wire [OUT_BITS/8-1:0] out_keep,
    input  wire out_last,
    input  wire out_user,
    input  wire out_valid,
    output reg  out_ready = 0,
    output reg  load = 0,
    output reg  [TABLE_BITS-1:0] load_address = 0,
    output reg  [4:0] load_data = 0
);
    localparam IN_LAST = IN_BITS + (IN_BITS + 31) / 32 * 4, OUT_LAST = OUT_BITS + (OUT_BITS + 31) / 32 * 4;
    // Longer than any clearing of tables.
    localparam PATIENCE = 200000;

    reg [8*160-1:0] root;
    reg [8*48-1:0] image;
    reg [8*256-1:0] path;
    reg [IN_LAST+3:0] stimulus;
    reg [OUT_LAST+3:0] expected;
    reg [OUT_BITS-1:0] kept;
    reg [31:0] dice, columns, rows;
    reg [7:0] entry;
    reg sending = 0, receiving = 0;
    integer stall, index, images, in_file, out_file, table_file, entries = 0, beat = 0, quiet = 0, lane, got;

    function integer open_file(input [8*256-1:0] name);
        begin
            open_file = $fopen(name, "r");
            if (open_file == 0) $fatal(1, "FAIL: cannot open %0s", name);
        end
    endfunction

    task need(input integer file, input found);
        if (!found) $fatal(1, "FAIL: %0s: a file of %0s is cut short (descriptor %0d)", CORE, image, file);
    endtask

    initial begin
        if (!$value$plusargs("vectors=%s", root)) root = "@NAME@_sim";
        if (!$value$plusargs("stall=%d", stall)) stall = 0;
        if (!$value$plusargs("seed=%d", dice)) dice = 1;
        if (stall < 0 || stall > 99) $fatal(1, "FAIL: +stall must be 0 to 99");
        $sformat(path, "%0s/index.txt", root);
        index = open_file(path);
        got = $fscanf(index, "%d", images);
        if (got != 1 || images < 1) $fatal(1, "FAIL: %0s lists no image", path);
    end

    always @(posedge clk) begin
        reset <= 0;
        dice = dice * 32'd1664525 + 32'd1013904223;
        out_ready <= {16'd0, dice[31:16]} % 100 >= stall;
        dice = dice * 32'd1664525 + 32'd1013904223;

        quiet = quiet + 1;
        if (quiet > PATIENCE && !done) $fatal(1, "FAIL: %0s, %0s: no beat after beat %0d", CORE, image, beat);
        if (!reset && (failed !== 1'b0 || ^{in_ready, out_valid} === 1'bx))
            $fatal(1, "FAIL: %0s, %0s: error is high, or a handshake is X, at beat %0d", CORE, image, beat);

        if (!reset && out_valid && out_ready) begin
            if (!receiving) $fatal(1, "FAIL: %0s, %0s: a beat after the last", CORE, image);
            got = $fscanf(out_file, "%h", expected);
            need(out_file, got == 1);
            for (lane = 0; lane < OUT_BITS / 8; lane = lane + 1) kept[8*lane +: 8] = {8{expected[OUT_BITS+lane]}};
            if ({out_user, out_last, out_keep, out_data & kept}
                    !== {1'b0, expected[OUT_LAST], expected[OUT_BITS+OUT_BITS/8-1:0]})
                $fatal(1, "FAIL: %0s, %0s, beat %0d: expected %h, got tuser %b tlast %b tkeep %h tdata %h",
                    CORE, image, beat, expected, out_user, out_last, out_keep, out_data);
            beat = beat + 1;
            quiet = 0;
            receiving = !out_last;
            if (out_last) $fclose(out_file);
        end

        load <= entries > 0;
        if (entries > 0) begin
            got = $fscanf(table_file, "%h", entry);
            need(table_file, got == 1);
            got = TABLE_ENTRIES - entries;
            {load_address, load_data} <= {got[TABLE_BITS-1:0], entry[4:0]};
            entries = entries - 1;
            if (entries == 0) $fclose(table_file);
        end else if (!in_valid || in_ready) begin
            if (in_valid) quiet = 0;
            in_valid <= 0;
            if (sending && {16'd0, dice[31:16]} % 100 >= stall) begin
                got = $fscanf(in_file, "%h", stimulus);
                need(in_file, got == 1);
                {in_valid, in_last, in_keep, in_data} <= {1'b1, stimulus[IN_LAST], stimulus[IN_BITS+IN_BITS/8-1:0]};
                sending = !stimulus[IN_LAST];
                if (!sending) $fclose(in_file);
            end
        end

        if (!sending && !receiving && !in_valid) begin
            done <= images == 0;
            if (images > 0) begin
                got = $fscanf(index, "%s %d %d", image, columns, rows);
                need(index, got == 3);
                {width, height} <= {columns[15:0], rows[23:0]};
                $sformat(path, "%0s/%0s/%0s_in.hex", root, image, CORE);
                in_file = open_file(path);
                $sformat(path, "%0s/%0s/%0s_out.hex", root, image, CORE);
                out_file = open_file(path);
                $sformat(path, "%0s/%0s/table.hex", root, image);
                if (TABLE_ENTRIES > 0) table_file = open_file(path);
                {sending, receiving} = 2'b11;
                entries = TABLE_ENTRIES;
                images = images - 1;
                beat = 0;
            end
        end
    end
endmodule
