; Where Write Sector puts a field, and how it ends it, in either density.
;
; Counting Read Track's bytes would not give the place: the chip finds its frame again at the new
; mark, so a shift of a few cells can add a byte just as a shift of 16 does. Instead the field is
; timed from a spare ID before it, first where Write Track put it and then where Write Sector does.

DENSITY EQU $0616       ; what the latch holds
PASS    EQU $0617
SUM     EQU $0618       ; two bytes
FILLED  EQU $5B00       ; a sector of E5
PASSES  EQU 16          ; one at each phase of a 16-cycle poll, so that the counts sum to cycles

; Write Track's bytes, as pairs of a byte and its count: a spare ID, and then sector 1. The gaps
; are 4E in FM too, so that an FF after the field can only be Write Sector's.
MFMTRACK: DB $00,12,$F5,3,$FE,1,$01,1,$00,2,$01,1,$F7,1,$4E,22
        DB $00,12,$F5,3,$FE,1,$01,1,$00,1,$01,2,$F7,1,$4E,22
        DB $00,12,$F5,3,$FB,1,$E5,0,$F7,1,$FF
FMTRACK: DB $00,6,$FE,1,$01,1,$00,2,$01,1,$F7,1,$4E,11
        DB $00,6,$FE,1,$01,1,$00,1,$01,2,$F7,1,$4E,11
        DB $00,6,$FB,1,$E5,0,$F7,1,$FF

; With the latch at A, formats track 1 from the pairs at X, which end with FF.
PREPARE: STA DENSITY
        STA LATCH
        PSHS X
        LDY #FILLED
        LDD #$E500
        JSR RUN
        LDA #1
        JSR NEWTRACK
        PULS X
PREPARE1: LDD ,X++
        CMPA #$FF
        BEQ PREPARE2
        JSR RUN
        BRA PREPARE1
PREPARE2: LDX #BUFFER
        LDA #$F4
        JSR PUT
        JMP MOVING      ; its pause takes the head past both IDs

; Gives in D the microseconds by which rewriting moves the field. Each pass writes it afresh.
SHIFT:  LDD #0
        STD SUM
        LDA #PASSES
        STA PASS
SHIFT1: BSR PLACE
        PSHS X
        LDD SUM
        SUBD ,S++
        STD SUM
        DEC PASS
        BNE SHIFT1
        LDA #PASSES
        STA PASS
SHIFT2: JSR REWRITE
        BSR PLACE
        TFR X,D
        ADDD SUM
        STD SUM
        DEC PASS
        BNE SHIFT2
        ASRA            ; a cycle is 9/8 us, to within 1%
        RORB
        ASRA
        RORB
        ASRA
        RORB
        ADDD SUM
        RTS

; Counts in X the polls from a set time after the spare ID until sector 1's first byte.
PLACE:  LDA #$C0
        JSR COMMAND
        LDA DENSITY
        TFR A,B
        ORB #$80        ; HALT until the first byte, which unlike a poll is exact
        STB LATCH
        NOP
        NOP
        STA LATCH
        LDB PASS        ; Read Address ends in this wait, which sets the phase
        ADDB #90
PLACE1: DECB
        BNE PLACE1
        LDA #1
        STA SECTOR
        LDA DATA
        LDA #$80
        JSR COMMAND
        LDX #0
        LDA #2
PLACE2: LEAX 1,X        ; 16 cycles, until DRQ or for 1.2 s
        BEQ PLACE3
        BITA STATUS
        BEQ PLACE2
PLACE3: PSHS X
        JSR MOVING
        PULS X,PC

REWRITE: LDA #1
        STA SECTOR
        LDX #FILLED
        LDA #$A0
        JMP PUT

; Gives in D the byte that Read Track shows after the CRC, or 0 if it shows no data. The old gap
; resumes straight after it and can add a last bit, so this keeps the bits that four writes share.
TRAILER: LDD #$00FF
        STD SUM
        LDA #4
        STA PASS
TRAILER1: BSR REWRITE
        LDX #BUFFER
        LDA #$E0
        BSR GET
        LDX #BUFFER
TRAILER2: LDD ,X+
        CMPD #$E5E5     ; the mark has restored the frame, and nothing here is a false sync
        BEQ TRAILER3
        CMPX #BUFFER+200
        BNE TRAILER2
        CLR SUM+1
TRAILER3: LDB 257,X
        ANDB SUM+1
        STB SUM+1
        DEC PASS
        BNE TRAILER1
        LDD SUM
        RTS

; As READ and WRITE. FM has no NMI to end a transfer, but at 57 cycles a byte there is time to poll.
GET:    LDB DENSITY
        CMPB #RUNNING
        LBEQ READ
        JSR COMMAND
GET1:   LDA STATUS
        BITA #2
        BNE GET2
        BITA #1
        BNE GET1
        RTS
GET2:   LDA DATA
        STA ,X+
        BRA GET1

PUT:    LDB DENSITY
        CMPB #RUNNING
        LBEQ WRITE
        JSR COMMAND
PUT1:   LDB ,X+
PUT2:   LDA STATUS
        BITA #2
        BNE PUT3
        BITA #1
        BNE PUT2
        RTS
PUT3:   STB DATA
        BRA PUT1

; Turns D into four decimal digits.
DECIMAL: TFR D,X
        LDD #0
DECIMAL1: EXG A,B
        ADDA #1
        DAA
        EXG A,B
        ADCA #0
        DAA
        LEAX -1,X
        BNE DECIMAL1
        RTS
