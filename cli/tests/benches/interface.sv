// Sends one image through a `transition` encoder, in a bench with much that a check has no use for.
`timescale 1ns / 1ps

// Has a core's names, but is none.
interface ports_if (input logic clk);
    logic rst = 1, s_axis_tvalid = 0, s_axis_tready, s_axis_tlast;
    logic m_axis_tvalid, m_axis_tready = 0, m_axis_tlast, m_axis_tuser, error;
    logic [15:0] cfg_width = 64;
    logic [23:0] cfg_height = 20;
    logic [31:0] s_axis_tdata = 0;
    logic [63:0] m_axis_tdata;
    logic [7:0] m_axis_tkeep;
endinterface

module bench;
    typedef enum logic [1:0] {WAITING, SENDING, DRAINING} phase_t;
    typedef struct packed { logic [7:0] beats; phase_t phase; } state_t;

    logic clk = 0;
    state_t state = '0;
    logic [7:0] history[3][2];
    real seconds = 0.0;
    string file;

    ports_if bus (clk);
    skewbit_encoder dut (
        .clk, .rst(bus.rst), .cfg_width(bus.cfg_width),
        .s_axis_tdata(bus.s_axis_tdata), .s_axis_tvalid(bus.s_axis_tvalid), .s_axis_tready(bus.s_axis_tready),
        .s_axis_tlast(bus.s_axis_tlast), .m_axis_tdata(bus.m_axis_tdata), .m_axis_tkeep(bus.m_axis_tkeep),
        .m_axis_tvalid(bus.m_axis_tvalid), .m_axis_tready(bus.m_axis_tready), .m_axis_tlast(bus.m_axis_tlast),
        .m_axis_tuser(bus.m_axis_tuser), .error(bus.error)
    );

    always #5 clk = ~clk;
    assign bus.s_axis_tlast = state.beats == 39;

    initial if ($value$plusargs("dump=%s", file)) begin
        $dumpfile(file);
        $dumpvars;
    end

    always @(posedge clk) begin
        bus.rst <= 0;
        bus.m_axis_tready <= !bus.m_axis_tready;
        seconds <= seconds + 1e-8;
        history[state.phase][state.beats[0]] <= state.beats;
        if (state.phase == WAITING) {state.phase, bus.s_axis_tvalid} <= {SENDING, 1'b1};
        if (bus.s_axis_tvalid && bus.s_axis_tready && !bus.rst) begin
            state.beats <= state.beats + 1;
            bus.s_axis_tdata <= bus.s_axis_tdata * 5 + 1;
            if (bus.s_axis_tlast) {state.phase, bus.s_axis_tvalid} <= {DRAINING, 1'b0};
        end
        if (state.phase == DRAINING && bus.m_axis_tvalid && bus.m_axis_tready && bus.m_axis_tlast) #12 $finish;
    end
endmodule
