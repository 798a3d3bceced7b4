; The text screen and the Y key, with no help from the ROM.

CURSOR  EQU $0604

CLS:    LDX #$0400
        STX CURSOR
        LDA #$60
CLS1:   STA ,X+
        CMPX #$0600
        BNE CLS1
        RTS

; Prints the text at X, up to a zero.
PRINT:  LDA ,X+
        BEQ PRINT1
        BSR PUTC
        BRA PRINT
PRINT1: RTS

PUTC:   ORA #$40
        LDU CURSOR
        STA ,U+
        STU CURSOR
        RTS

PUTHEX: PSHS A
        LSRA
        LSRA
        LSRA
        LSRA
        BSR DIGIT
        PULS A
        ANDA #$0F
DIGIT:  ADDA #$30
        CMPA #$3A
        BLO PUTC
        ADDA #7
        BRA PUTC

; Reports the value in D. The case's name, least value and greatest value follow the JSR.
REPORT: PULS X
        PSHS D
        BSR PRINT
        LDA ,S
        BSR PUTHEX
        LDA 1,S
        BSR PUTHEX
        LEAY 4,X
        LDX #PASSED
        PULS D
        CMPD -4,Y
        BLO REPORT1
        CMPD -2,Y
        BLS REPORT2
REPORT1: LDX #FAILED
REPORT2: BSR PRINT
        JMP ,Y
PASSED: DB " OK ",0
FAILED: DB " NO ",0

ASK:    BSR CLS
        LDX #SCRATCH
        BSR PRINT
        LDA #$FD        ; Y is column 1, row 3
        STA $FF02
ASK1:   LDA $FF00
        BITA #$08
        BNE ASK1
        JMP CLS
SCRATCH: DB "PUT A SCRATCH DISK IN DRIVE 0.  IT WILL BE ERASED. THEN PRESS Y",0

FINISH: CLR $FF40
        LDX #DONE
        JSR PRINT
IDLE:   BRA IDLE
DONE:   DB "DONE",0
