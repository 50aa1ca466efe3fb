// Sends random images through the skew-small encoder under random stalls. A scoreboard asks the model,
// through DPI-C, for each image's payload, and compares every byte.
module scoreboard;
    localparam int IMAGES = 40, BYTES = 2048;

    import "DPI-C" function int model_encode(
        input string preset, input byte unsigned raster[BYTES], input int width, input int height,
        output byte unsigned payload[BYTES], input int capacity
    );

    logic clk = 0, rst = 1;
    always #5 clk = ~clk;

    logic [15:0] cfg_width = 0;
    logic [7:0] s_axis_tdata = 0, m_axis_tdata;
    logic s_axis_tvalid = 0, s_axis_tready, s_axis_tlast = 0;
    logic m_axis_tvalid, m_axis_tready = 0, m_axis_tlast, m_axis_tuser, error;
    skewbit_encoder dut (.*);

    // {width, tlast, tdata} to send, and {tlast, tdata} to expect.
    logic [24:0] stimulus[$];
    logic [8:0] expected[$];

    initial begin
        byte unsigned raster[BYTES], payload[BYTES];
        int width, height, size, length;
        repeat (IMAGES) begin
            width = $urandom_range(1, 200);
            height = $urandom_range(1, 30);
            size = (width + 7) / 8 * height;
            for (int i = 0; i < size; i++) begin
                raster[i] = $urandom_range(0, 3) == 0 ? 8'($urandom) : 8'h00;
                stimulus.push_back({16'(width), i == size - 1, raster[i]});
            end
            length = model_encode("skew-small", raster, width, height, payload, BYTES);
            if (length < 1) $fatal(1, "FAIL: the model refused an image");
            for (int i = 0; i < length; i++) expected.push_back({i == length - 1, payload[i]});
        end
        #10ms $fatal(1, "FAIL: %0d bytes never came", expected.size());
    end

    logic [24:0] beat;
    logic [8:0] wanted;
    always @(posedge clk) begin
        rst <= 0;
        m_axis_tready <= $urandom_range(0, 2) != 0;
        if (!rst && (!s_axis_tvalid || s_axis_tready)) begin
            s_axis_tvalid <= 0;
            if (stimulus.size() > 0 && $urandom_range(0, 2) != 0) begin
                beat = stimulus.pop_front();
                {s_axis_tvalid, cfg_width, s_axis_tlast, s_axis_tdata} <= {1'b1, beat};
            end
        end
        if (!rst && m_axis_tvalid && m_axis_tready) begin
            wanted = expected.pop_front();
            if ({m_axis_tlast, m_axis_tdata} != wanted || m_axis_tuser || error)
                $fatal(1, "FAIL: expected %h, got %h", wanted, {m_axis_tlast, m_axis_tdata});
            if (expected.size() == 0) begin
                $display("PASS");
                $finish;
            end
        end
    end
endmodule
