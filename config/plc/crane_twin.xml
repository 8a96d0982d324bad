<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201">
  <fileHeader companyName="" productName="crane_twin" productVersion="2" creationDateTime="1970-01-01T00:00:00" contentDescription="Generated from crane_twin.st; change that file, not this one. No vendor's tool has tried it." />
  <contentHeader name="crane_twin">
    <coordinateInfo>
      <fbd>
        <scaling x="1" y="1" />
      </fbd>
      <ld>
        <scaling x="1" y="1" />
      </ld>
      <sfc>
        <scaling x="1" y="1" />
      </sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes>
      <dataType name="TwinCommand">
        <baseType>
          <struct>
            <variable name="session">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="sequence">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="heartbeat_echo">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="action_code">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="stop">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="gantry_target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="trolley_target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="gantry_speed">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="trolley_speed">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="height">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="dwell">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="checksum">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="hoist_target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="hoist_speed">
              <type>
                <DINT />
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">From the bridge. Each field is the signal of the same name; ACTION is a keyword.</xhtml>
        </documentation>
      </dataType>
      <dataType name="TwinStatus">
        <baseType>
          <struct>
            <variable name="constant_code">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="heartbeat">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="mode">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="fault_code">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="result">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="loaded">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="handling">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="flies">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="stop_echo">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="gantry_position">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="trolley_position">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="hoist_position">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="gantry_velocity">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="trolley_velocity">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="hoist_velocity">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="session_echo">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="sequence_echo">
              <type>
                <INT />
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">To the bridge. Copy it out once a scan, the last two fields last. CONSTANT is a keyword.</xhtml>
        </documentation>
      </dataType>
      <dataType name="TwinRegisters">
        <baseType>
          <struct>
            <variable name="holding">
              <type>
                <array>
                  <dimension lower="0" upper="123" />
                  <baseType>
                    <WORD />
                  </baseType>
                </array>
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The holding registers that the Modbus server shows, from address 0.</xhtml>
        </documentation>
      </dataType>
      <dataType name="TwinAxis">
        <baseType>
          <struct>
            <variable name="lowest">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm; a target outside lowest to highest is refused</xhtml>
              </documentation>
            </variable>
            <variable name="highest">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="full_speed">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1000" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s at 100 per cent</xhtml>
              </documentation>
            </variable>
            <variable name="deceleration">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="100" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s2 that the drive's ramp gives, with the heaviest load</xhtml>
              </documentation>
            </variable>
            <variable name="reaction">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="200" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms from a new speed to the drive's following it</xhtml>
              </documentation>
            </variable>
            <variable name="start_delay">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1000" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms from a direction to the first motion, at the most</xhtml>
              </documentation>
            </variable>
            <variable name="creep">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="20" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s; the least speed that the drive holds</xhtml>
              </documentation>
            </variable>
            <variable name="window">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="20" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm; less than position_tolerance, by the sensor's error</xhtml>
              </documentation>
            </variable>
            <variable name="standstill">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="30" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s; the twin's setting `speed_tolerance`</xhtml>
              </documentation>
            </variable>
            <variable name="slip">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="300" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm of travel that the position may miss, or make up</xhtml>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">What an axis can do.</xhtml>
        </documentation>
      </dataType>
      <dataType name="TwinSpreader">
        <baseType>
          <struct>
            <variable name="above">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="200" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm over `height` at which the landing window begins</xhtml>
              </documentation>
            </variable>
            <variable name="below">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1600" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm under `height` at which it ends; less than a load's height</xhtml>
              </documentation>
            </variable>
            <variable name="landing_speed">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="100" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s within the window</xhtml>
              </documentation>
            </variable>
            <variable name="lift_off">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="500" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm of hoisting within which `landed` goes off</xhtml>
              </documentation>
            </variable>
            <variable name="settle">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="200" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms for which a sensor must be steady to be believed</xhtml>
              </documentation>
            </variable>
            <variable name="turn_time">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1500" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms that sound twistlocks need to turn, at the most</xhtml>
              </documentation>
            </variable>
            <variable name="prove_landing">
              <type>
                <BOOL />
              </type>
              <initialValue>
                <simpleValue value="TRUE" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Before a drop, lift until `landed` goes off, and land again</xhtml>
              </documentation>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">How the spreader lands and locks.</xhtml>
        </documentation>
      </dataType>
      <dataType name="TwinMotion">
        <baseType>
          <struct>
            <variable name="position">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm</xhtml>
              </documentation>
            </variable>
            <variable name="velocity">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s, positive while the position grows</xhtml>
              </documentation>
            </variable>
          </struct>
        </baseType>
      </dataType>
      <dataType name="TwinDrive">
        <baseType>
          <struct>
            <variable name="forward">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="backward">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="percent">
              <type>
                <REAL />
              </type>
            </variable>
          </struct>
        </baseType>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">To a drive. With neither direction it ramps down and sets its brake.</xhtml>
        </documentation>
      </dataType>
    </dataTypes>
    <pous>
      <pou name="TwinCrc" pouType="function">
        <interface>
          <returnType>
            <DWORD />
          </returnType>
          <inputVars>
            <variable name="so_far">
              <type>
                <DWORD />
              </type>
            </variable>
            <variable name="value">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
          <localVars>
            <variable name="crc">
              <type>
                <DWORD />
              </type>
            </variable>
            <variable name="i">
              <type>
                <INT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="POLYNOMIAL">
              <type>
                <DWORD />
              </type>
              <initialValue>
                <simpleValue value="16#EDB88320" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">crc := so_far XOR DINT_TO_DWORD(value);
FOR i := 1 TO 32 DO
  IF (crc AND DWORD#1) = DWORD#1 THEN
    crc := SHR(crc, 1) XOR POLYNOMIAL;
  ELSE
    crc := SHR(crc, 1);
  END_IF;
END_FOR;
TwinCrc := crc;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">One more 32-bit word of a CRC-32.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinChecksum" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="command">
              <type>
                <derived name="TwinCommand" />
              </type>
            </variable>
          </inputVars>
          <localVars>
            <variable name="crc">
              <type>
                <DWORD />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="LOW_31_BITS">
              <type>
                <DWORD />
              </type>
              <initialValue>
                <simpleValue value="16#7FFFFFFF" />
              </initialValue>
            </variable>
            <variable name="WITH_HOIST">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">crc := 16#FFFFFFFF;
crc := TwinCrc(crc, INT_TO_DINT(command.session));
crc := TwinCrc(crc, INT_TO_DINT(command.sequence));
crc := TwinCrc(crc, INT_TO_DINT(command.heartbeat_echo));
crc := TwinCrc(crc, INT_TO_DINT(command.action_code));
crc := TwinCrc(crc, command.stop);
crc := TwinCrc(crc, command.gantry_target);
crc := TwinCrc(crc, command.trolley_target);
crc := TwinCrc(crc, command.gantry_speed);
crc := TwinCrc(crc, command.trolley_speed);
crc := TwinCrc(crc, command.height);
crc := TwinCrc(crc, command.dwell);
IF command.action_code &gt;= WITH_HOIST THEN
  crc := TwinCrc(crc, command.hoist_target);
  crc := TwinCrc(crc, command.hoist_speed);
END_IF;
TwinChecksum := DWORD_TO_DINT((NOT crc) AND LOW_31_BITS);</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">What the checksum of a whole command is.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinAhead" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="count">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="other">
              <type>
                <INT />
              </type>
            </variable>
          </inputVars>
          <localVars constant="true">
            <variable name="WRAP">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="32768" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">TwinAhead := (INT_TO_DINT(count) - INT_TO_DINT(other) + 2 * WRAP) MOD WRAP;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">How far one wrapping counter is ahead of another: 0 to 32,767.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinReaches" pouType="function">
        <interface>
          <returnType>
            <BOOL />
          </returnType>
          <inputVars>
            <variable name="axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="target">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">TwinReaches := target &gt;= axis.lowest - axis.window AND target &lt;= axis.highest + axis.window;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">Whether an axis can go to a target. One at an end may be off by the sensor's error.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinScan" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="clock">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="first_scan">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="longest_scan">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="elapsed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms; 0 at a restart</xhtml>
              </documentation>
            </variable>
            <variable name="restart">
              <type>
                <BOOL />
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="started">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="now">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="before">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="stood">
              <type>
                <INT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="CLOCK_WRAP">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1073741824" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The clock may wrap at any multiple of this</xhtml>
              </documentation>
            </variable>
            <variable name="CLOCK_BITS">
              <type>
                <DWORD />
              </type>
              <initialValue>
                <simpleValue value="16#3FFFFFFF" />
              </initialValue>
            </variable>
            <variable name="MOST_SCANS">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="50" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A clock that stands for more scans than this has failed</xhtml>
              </documentation>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">now := DWORD_TO_DINT(DINT_TO_DWORD(clock) AND CLOCK_BITS);
elapsed := (now - before + CLOCK_WRAP) MOD CLOCK_WRAP;
before := now;
IF elapsed &gt; 0 THEN
  stood := 0;
ELSIF stood &lt;= MOST_SCANS THEN
  stood := stood + 1;
END_IF;
restart := first_scan OR NOT started OR elapsed &gt; longest_scan OR stood &gt; MOST_SCANS;
started := TRUE;
IF restart THEN
  elapsed := 0;
END_IF;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The time since the last scan, and whether the program has been stopped in between. A STOP shows as a jump of the clock, whether that ran on or began again. Nothing here depends on which variables the PLC retains.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinSteady" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="signal">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="needed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms</xhtml>
              </documentation>
            </variable>
            <variable name="elapsed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms</xhtml>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="steady">
              <type>
                <BOOL />
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="lasted">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">IF signal THEN
  lasted := MIN(lasted + elapsed, needed + 1);
ELSE
  lasted := 0;
END_IF;
steady := lasted &gt; needed;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">Whether a signal has been on for a time, without a break.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinHandshake" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="command">
              <type>
                <derived name="TwinCommand" />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A copy, taken once a scan</xhtml>
              </documentation>
            </variable>
            <variable name="in_range">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">This crane can go to the targets of that copy</xhtml>
              </documentation>
            </variable>
            <variable name="automatic">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="restart">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="abandon">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A restart, or an operator has the crane</xhtml>
              </documentation>
            </variable>
            <variable name="elapsed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms since the last scan</xhtml>
              </documentation>
            </variable>
            <variable name="watchdog">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1500" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms; the twin's setting `timeout`</xhtml>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="in_force">
              <type>
                <derived name="TwinCommand" />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Its action is without WITH_HOIST</xhtml>
              </documentation>
            </variable>
            <variable name="flying">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The last command that was no brake had a hoist target</xhtml>
              </documentation>
            </variable>
            <variable name="heartbeat">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="result">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="session_echo">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="sequence_echo">
              <type>
                <INT />
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="uncounted">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms that have not made a count yet</xhtml>
              </documentation>
            </variable>
            <variable name="awake">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Counts since the restart, up to WRAP</xhtml>
              </documentation>
            </variable>
            <variable name="age">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="lead">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="brakes">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="in_turn">
              <type>
                <BOOL />
              </type>
            </variable>
          </localVars>
          <localVars retain="true">
            <variable name="beats">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="judged">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="-1" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The checksum of the last whole command</xhtml>
              </documentation>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="WRAP">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="32768" />
              </initialValue>
            </variable>
            <variable name="BEAT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="10" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms for each count of the heartbeat</xhtml>
              </documentation>
            </variable>
            <variable name="NO_SESSION">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="ACTION_BRAKE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="WITH_HOIST">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Added to an action</xhtml>
              </documentation>
            </variable>
            <variable name="RESULT_STARTED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="RESULT_ACCEPTED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="RESULT_WATCHDOG">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="RESULT_TORN">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="RESULT_LATE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
            <variable name="RESULT_REFUSED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="5" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">IF restart THEN
  awake := 0;
  session_echo := NO_SESSION;
  result := RESULT_STARTED;
END_IF;
uncounted := uncounted + elapsed;
beats := DINT_TO_INT((INT_TO_DINT(beats) + uncounted / BEAT) MOD WRAP);
awake := MIN(awake + uncounted / BEAT, WRAP);
uncounted := uncounted MOD BEAT;
heartbeat := beats;

IF session_echo &lt;&gt; NO_SESSION AND TwinAhead(beats, in_force.heartbeat_echo) * BEAT &gt; watchdog THEN
  session_echo := NO_SESSION;
  result := RESULT_WATCHDOG;
END_IF;

IF command.session &lt;&gt; NO_SESSION THEN
  IF command.checksum &lt;&gt; TwinChecksum(command) THEN
    result := RESULT_TORN;
  ELSIF command.checksum &lt;&gt; judged THEN
    judged := command.checksum;
    brakes := command.action_code = ACTION_BRAKE OR command.action_code = WITH_HOIST;
    IF session_echo = NO_SESSION THEN
      in_turn := brakes;
    ELSE
      lead := TwinAhead(command.sequence, sequence_echo);
      in_turn := command.session = session_echo AND lead &gt; 0 AND lead &lt; WRAP / 2;
    END_IF;
    age := TwinAhead(beats, command.heartbeat_echo);
    IF in_turn THEN
      IF age * BEAT &gt; watchdog OR age &gt;= awake THEN
        result := RESULT_LATE;
      ELSIF command.action_code &lt; ACTION_BRAKE OR command.action_code &gt;= 2 * WITH_HOIST
          OR NOT (brakes OR in_range) THEN
        in_force.action_code := ACTION_BRAKE;
        result := RESULT_REFUSED;
      ELSE
        in_force := command;
        in_force.action_code := command.action_code MOD WITH_HOIST;
        IF NOT brakes THEN
          flying := command.action_code &gt;= WITH_HOIST;
        END_IF;
        session_echo := command.session;
        sequence_echo := command.sequence;
        result := RESULT_ACCEPTED;
      END_IF;
    END_IF;
  END_IF;
END_IF;

(* This lasts until the next command, so that a return to automatic starts nothing. *)
IF session_echo = NO_SESSION OR NOT automatic THEN
  in_force.action_code := ACTION_BRAKE;
END_IF;
flying := flying AND NOT abandon;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The heartbeat, the watchdog and the state table. Its output is the command in force.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinHandling" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="in_force">
              <type>
                <derived name="TwinCommand" />
              </type>
            </variable>
            <variable name="restart">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="abandon">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A restart, or an operator has the crane</xhtml>
              </documentation>
            </variable>
            <variable name="arrived">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Gantry and trolley stand on their targets</xhtml>
              </documentation>
            </variable>
            <variable name="raised">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The hoist is high enough for a stop to begin or to end</xhtml>
              </documentation>
            </variable>
            <variable name="locked">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="unlocked">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="landed">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="hoist">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="hoist_axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="travel_height">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">0 without a hoist</xhtml>
              </documentation>
            </variable>
            <variable name="spreader">
              <type>
                <derived name="TwinSpreader" />
              </type>
            </variable>
            <variable name="lock_time">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="elapsed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms since the last scan</xhtml>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="stop_echo">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="carrying">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A load is locked on. No bounce of a sensor changes it</xhtml>
              </documentation>
            </variable>
            <variable name="busy">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A stop is under way</xhtml>
              </documentation>
            </variable>
            <variable name="down">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The hoist is to go to hoist_target</xhtml>
              </documentation>
            </variable>
            <variable name="hoist_target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="creeping">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">At landing_speed</xhtml>
              </documentation>
            </variable>
            <variable name="may_hoist">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="may_travel">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="lock">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="unlock">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="fault">
              <type>
                <INT />
              </type>
            </variable>
          </outputVars>
          <localVars>
            <variable name="phase">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="resting">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="hanging">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="closed">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="opened">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="doubled">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="astray">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="has_hoist">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="standing">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="seated">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="turns">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="known">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="agreed">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="closing">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="there">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="proven">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="window_top">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="window_bottom">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="highest_landing">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Above this, `landed` is a snag or a failed sensor</xhtml>
              </documentation>
            </variable>
            <variable name="dwell">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="waited">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="driven">
              <type>
                <DINT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="ACTION_BRAKE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="ACTION_PICK">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="ACTION_DROP">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="IDLE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="LOWERING">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="TURNING">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="TURNING_BACK">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="RAISING">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
            <variable name="PROVING">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="5" />
              </initialValue>
            </variable>
            <variable name="NOWHERE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="-1000000000" />
              </initialValue>
            </variable>
            <variable name="FAULT_LANDED_HIGH">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30041" />
              </initialValue>
            </variable>
            <variable name="FAULT_NO_LANDING">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30042" />
              </initialValue>
            </variable>
            <variable name="FAULT_LOCKS_UNSURE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30043" />
              </initialValue>
            </variable>
            <variable name="FAULT_LOCKS_MOVED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30044" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">has_hoist := travel_height &gt; 0;
standing := ABS(hoist.velocity) &lt;= hoist_axis.standstill;
IF restart THEN
  stop_echo := 0;
END_IF;
IF abandon THEN
  phase := IDLE;
  known := FALSE;
  highest_landing := MIN(hoist.position + spreader.lift_off,
    travel_height - 2 * hoist_axis.window);
END_IF;
IF NOT known AND locked &lt;&gt; unlocked THEN
  carrying := locked;
  known := TRUE;
END_IF;

turns := phase = TURNING OR phase = TURNING_BACK;
agreed := locked = carrying AND unlocked &lt;&gt; carrying;
resting(signal := has_hoist AND landed, needed := spreader.settle, elapsed := elapsed);
hanging(signal := NOT landed, needed := spreader.settle, elapsed := elapsed);
closed(signal := locked AND NOT unlocked, needed := spreader.settle, elapsed := elapsed);
opened(signal := unlocked AND NOT locked, needed := spreader.settle, elapsed := elapsed);
doubled(signal := locked AND unlocked, needed := spreader.settle, elapsed := elapsed);
astray(signal := NOT (agreed OR turns), needed := spreader.settle, elapsed := elapsed);
seated := NOT has_hoist OR (resting.steady AND standing
  AND hoist.position &lt;= window_top AND hoist.position &gt;= window_bottom - hoist_axis.window);

fault := 0;
IF resting.steady AND hoist.position &gt; highest_landing THEN
  fault := FAULT_LANDED_HIGH;
ELSIF doubled.steady OR (astray.steady AND locked = unlocked) THEN
  fault := FAULT_LOCKS_UNSURE;
ELSIF astray.steady THEN
  fault := FAULT_LOCKS_MOVED;
END_IF;

(* Under a brake, a stop that is under way is held where it is. *)
lock := FALSE;
unlock := FALSE;
IF in_force.action_code &lt;&gt; ACTION_BRAKE AND fault = 0 THEN
  IF phase = IDLE THEN
    IF arrived AND raised AND in_force.stop &lt;&gt; stop_echo
        AND in_force.action_code = SEL(carrying, ACTION_PICK, ACTION_DROP) THEN
      stop_echo := in_force.stop;
      window_top := in_force.height + spreader.above;
      window_bottom := MAX(in_force.height - spreader.below, hoist_axis.lowest);
      highest_landing := window_top;
      dwell := in_force.dwell;
      waited := 0;
      driven := 0;
      proven := NOT (has_hoist AND carrying AND spreader.prove_landing);
      phase := LOWERING;
    ELSIF hanging.steady THEN
      highest_landing := NOWHERE;
    END_IF;
  ELSIF phase = LOWERING THEN
    IF seated AND agreed THEN
      highest_landing := hoist.position + spreader.lift_off;
      phase := SEL(proven, PROVING, TURNING);
    ELSIF has_hoist AND standing AND hoist.position &lt;= window_bottom + hoist_axis.window
        AND (hanging.steady OR (resting.steady AND NOT seated)) THEN
      fault := FAULT_NO_LANDING;
    END_IF;
  ELSIF phase = PROVING THEN
    IF hanging.steady THEN
      highest_landing := window_top;
      proven := TRUE;
      phase := LOWERING;
    END_IF;
  ELSIF turns THEN
    (* The locks are driven for all of turn_time, since a failed sensor shows them there early. *)
    closing := carrying = (phase = TURNING_BACK);
    waited := waited + elapsed;
    IF seated THEN
      lock := closing;
      unlock := NOT closing;
      driven := driven + elapsed;
    END_IF;
    there := SEL(closing, opened.steady, closed.steady);
    IF there AND driven &gt;= spreader.turn_time AND waited &gt;= dwell THEN
      carrying := closing;
      phase := SEL(raised, RAISING, IDLE);
    ELSIF waited - spreader.turn_time - lock_time &gt;= dwell THEN
      IF phase = TURNING THEN
        dwell := 0;
        waited := 0;
        driven := 0;
        phase := TURNING_BACK;
      ELSE
        fault := SEL(seated, FAULT_NO_LANDING, FAULT_LOCKS_UNSURE);
      END_IF;
    END_IF;
  ELSIF raised THEN
    phase := IDLE;
  END_IF;
END_IF;

busy := phase &lt;&gt; IDLE;
down := busy AND phase &lt;&gt; RAISING;
creeping := down AND (phase = PROVING OR hoist.position &lt;= window_top + hoist_axis.window);
hoist_target := SEL(phase = PROVING, SEL(creeping, window_top, window_bottom), travel_height);
may_hoist := known AND phase &lt;&gt; TURNING AND phase &lt;&gt; TURNING_BACK AND (agreed OR NOT landed);
may_travel := known AND NOT busy AND NOT resting.steady;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The spreader, and a pick or a drop: lower, creep down to a landing, turn the locks, raise. The locks are driven only while the spreader rests within the landing window. If they do not get there, they are turned back and the spreader is raised. The twin then sees the stop end with `carrying` unchanged, and a new try comes under a new number. Whatever else goes wrong is a fault, and leaves the spreader where it is. A `landed` that sticks on looks like a landing, so a drop first lifts off to see it change.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinPositionLoop" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="enable">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="speed_limit">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s</xhtml>
              </documentation>
            </variable>
            <variable name="motion">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="drive">
              <type>
                <derived name="TwinDrive" />
              </type>
            </variable>
            <variable name="arrived">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Within the window, and standing</xhtml>
              </documentation>
            </variable>
          </outputVars>
          <localVars>
            <variable name="error">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="seeking">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="receding">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="rate">
              <type>
                <REAL />
              </type>
            </variable>
            <variable name="reaction_loss">
              <type>
                <REAL />
              </type>
            </variable>
            <variable name="speed">
              <type>
                <REAL />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="BRAKING_SHARE">
              <type>
                <REAL />
              </type>
              <initialValue>
                <simpleValue value="0.9" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Of the drive's deceleration. The rest corrects errors.</xhtml>
              </documentation>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">(* It lets go at half the window and sets off again only outside it, so noise cannot make it
   hunt. While a speed is being taken back, the axis goes on for `reaction`. *)
error := LIMIT(axis.lowest, target, axis.highest) - motion.position;
seeking := ABS(error) &gt; SEL(seeking, axis.window, axis.window / 2);
receding := ABS(motion.velocity) &gt; axis.standstill AND (motion.velocity &gt; 0) &lt;&gt; (error &gt; 0);

(* The speed from which it can react, brake, and stand on the target. *)
rate := BRAKING_SHARE * DINT_TO_REAL(axis.deceleration);
reaction_loss := rate * DINT_TO_REAL(axis.reaction) / 1000.0;
speed := SQRT(reaction_loss * reaction_loss + 2.0 * rate * DINT_TO_REAL(ABS(error)))
  - reaction_loss;
speed := MAX(MIN(speed, DINT_TO_REAL(speed_limit)), DINT_TO_REAL(axis.creep));

drive.forward := enable AND seeking AND NOT receding AND error &gt; 0;
drive.backward := enable AND seeking AND NOT receding AND error &lt; 0;
drive.percent := 0.0;
IF drive.forward OR drive.backward THEN
  drive.percent := MIN(100.0 * speed / DINT_TO_REAL(axis.full_speed), 100.0);
END_IF;
arrived := NOT seeking AND ABS(motion.velocity) &lt;= axis.standstill;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">A position loop for a drive that takes only a direction and a speed, and has its own ramp. The target may change at any time. There is no damping of sway.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinAxisWatch" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="abandon">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">A restart, or an operator has the crane</xhtml>
              </documentation>
            </variable>
            <variable name="drive">
              <type>
                <derived name="TwinDrive" />
              </type>
            </variable>
            <variable name="arrived">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="motion">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="elapsed">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms since the last scan</xhtml>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="disagrees">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The position's change is not what the velocity adds up to</xhtml>
              </documentation>
            </variable>
            <variable name="stalled">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The position does not follow the drive</xhtml>
              </documentation>
            </variable>
          </outputVars>
          <localVars>
            <variable name="last">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="surplus">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">In micrometres: mm/s times ms</xhtml>
              </documentation>
            </variable>
            <variable name="excused">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">In micrometres: mm/s times ms</xhtml>
              </documentation>
            </variable>
            <variable name="unseen">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">In micrometres: mm/s times ms</xhtml>
              </documentation>
            </variable>
            <variable name="speed">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="mark">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="progress">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="mark_speed">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="waited">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="expected">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="driving">
              <type>
                <BOOL />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="LONGEST_STEP">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="100000" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm; these two keep the sums within a DINT</xhtml>
              </documentation>
            </variable>
            <variable name="LONGEST_WAIT">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="60000" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms</xhtml>
              </documentation>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">(* A sound velocity may be off by `standstill` and by a tenth, and be `reaction` late. *)
speed := MAX(ABS(motion.velocity), ABS(last.velocity));
surplus := surplus + 1000 * LIMIT(-LONGEST_STEP, motion.position - last.position, LONGEST_STEP)
  - motion.velocity * elapsed;
excused := (axis.standstill + speed / 10) * elapsed;
surplus := surplus - LIMIT(-excused, surplus, excused);
disagrees := NOT abandon AND ABS(surplus) &gt; 1000 * axis.slip + speed * axis.reaction;
IF abandon OR disagrees THEN
  surplus := 0;
END_IF;
last := motion;

(* `unseen` is how far the drive should have gone since the position last got on by a window. *)
driving := drive.forward OR drive.backward;
progress := motion.position - mark;
IF drive.backward OR (NOT driving AND progress &lt; 0) THEN
  progress := -progress;
END_IF;
IF abandon OR arrived OR progress &gt; axis.window THEN
  mark := motion.position;
  unseen := 0;
END_IF;
IF NOT driving OR progress &gt; axis.window THEN
  mark_speed := speed;
  waited := 0;
ELSE
  waited := MIN(waited + elapsed, LONGEST_WAIT);
  expected := mark_speed + axis.deceleration * MAX(waited - axis.start_delay, 0) / 1000;
  expected := MIN(expected, REAL_TO_DINT(drive.percent * DINT_TO_REAL(axis.full_speed) / 100.0));
  unseen := unseen + expected * elapsed;
END_IF;
stalled := unseen &gt; 1000 * axis.slip AND waited &gt; axis.reaction;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">Whether an axis's sensors can be believed. A position loop on a frozen one would never stop.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinCrane" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="command">
              <type>
                <derived name="TwinCommand" />
              </type>
            </variable>
            <variable name="clock">
              <type>
                <DINT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The PLC's free-running time in ms; never a count of scans</xhtml>
              </documentation>
            </variable>
            <variable name="first_scan">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The PLC's flag for the first scan after a STOP, if it has one</xhtml>
              </documentation>
            </variable>
            <variable name="mode">
              <type>
                <INT />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">1 automatic, 2 manual, anything else a fault</xhtml>
              </documentation>
            </variable>
            <variable name="fault_code">
              <type>
                <INT />
              </type>
            </variable>
            <variable name="gantry">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="trolley">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="hoist">
              <type>
                <derived name="TwinMotion" />
              </type>
            </variable>
            <variable name="loaded">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Every twistlock's sensor shows locked</xhtml>
              </documentation>
            </variable>
            <variable name="unlocked">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Every twistlock's other sensor shows unlocked</xhtml>
              </documentation>
            </variable>
            <variable name="landed">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">Every landing pin is pressed</xhtml>
              </documentation>
            </variable>
            <variable name="gantry_axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="trolley_axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="hoist_axis">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="spreader">
              <type>
                <derived name="TwinSpreader" />
              </type>
            </variable>
            <variable name="travel_height">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="loaded_hoist_speed">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="500" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">mm/s</xhtml>
              </documentation>
            </variable>
            <variable name="may_fly">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">The hoist may run while gantry and trolley do</xhtml>
              </documentation>
            </variable>
            <variable name="watchdog">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1500" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms; the twin's setting `timeout`</xhtml>
              </documentation>
            </variable>
            <variable name="lock_time">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="5000" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms beyond `dwell` and turn_time after which a turn has failed</xhtml>
              </documentation>
            </variable>
            <variable name="longest_scan">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="250" />
              </initialValue>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">ms; a longer gap between two calls counts as a restart</xhtml>
              </documentation>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="status">
              <type>
                <derived name="TwinStatus" />
              </type>
            </variable>
            <variable name="gantry_drive">
              <type>
                <derived name="TwinDrive" />
              </type>
            </variable>
            <variable name="trolley_drive">
              <type>
                <derived name="TwinDrive" />
              </type>
            </variable>
            <variable name="hoist_drive">
              <type>
                <derived name="TwinDrive" />
              </type>
            </variable>
            <variable name="lock">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">With neither, the twistlocks must stay as they are</xhtml>
              </documentation>
            </variable>
            <variable name="unlock">
              <type>
                <BOOL />
              </type>
              <documentation>
                <xhtml xmlns="http://www.w3.org/1999/xhtml">With neither, the twistlocks must stay as they are</xhtml>
              </documentation>
            </variable>
          </outputVars>
          <localVars>
            <variable name="scan">
              <type>
                <derived name="TwinScan" />
              </type>
            </variable>
            <variable name="by_hand">
              <type>
                <derived name="TwinSteady" />
              </type>
            </variable>
            <variable name="handshake">
              <type>
                <derived name="TwinHandshake" />
              </type>
            </variable>
            <variable name="handler">
              <type>
                <derived name="TwinHandling" />
              </type>
            </variable>
            <variable name="gantry_loop">
              <type>
                <derived name="TwinPositionLoop" />
              </type>
            </variable>
            <variable name="trolley_loop">
              <type>
                <derived name="TwinPositionLoop" />
              </type>
            </variable>
            <variable name="hoist_loop">
              <type>
                <derived name="TwinPositionLoop" />
              </type>
            </variable>
            <variable name="gantry_watch">
              <type>
                <derived name="TwinAxisWatch" />
              </type>
            </variable>
            <variable name="trolley_watch">
              <type>
                <derived name="TwinAxisWatch" />
              </type>
            </variable>
            <variable name="hoist_watch">
              <type>
                <derived name="TwinAxisWatch" />
              </type>
            </variable>
            <variable name="hoist_range">
              <type>
                <derived name="TwinAxis" />
              </type>
            </variable>
            <variable name="in_force">
              <type>
                <derived name="TwinCommand" />
              </type>
            </variable>
            <variable name="has_hoist">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="flies">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="in_range">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="abandon">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="moving">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="raised">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="travelling">
              <type>
                <BOOL />
              </type>
            </variable>
            <variable name="hoist_target">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="hoist_speed">
              <type>
                <DINT />
              </type>
            </variable>
            <variable name="fault">
              <type>
                <INT />
              </type>
            </variable>
          </localVars>
          <localVars constant="true">
            <variable name="SIGNATURE">
              <type>
                <DINT />
              </type>
              <initialValue>
                <simpleValue value="1129600817" />
              </initialValue>
            </variable>
            <variable name="MODE_AUTO">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="MODE_MANUAL">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="2" />
              </initialValue>
            </variable>
            <variable name="MODE_FAULT">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="3" />
              </initialValue>
            </variable>
            <variable name="ACTION_BRAKE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="0" />
              </initialValue>
            </variable>
            <variable name="ACTION_MOVE">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="1" />
              </initialValue>
            </variable>
            <variable name="WITH_HOIST">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="4" />
              </initialValue>
            </variable>
            <variable name="FAULT_GANTRY_DISAGREES">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30011" />
              </initialValue>
            </variable>
            <variable name="FAULT_GANTRY_STALLED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30012" />
              </initialValue>
            </variable>
            <variable name="FAULT_TROLLEY_DISAGREES">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30021" />
              </initialValue>
            </variable>
            <variable name="FAULT_TROLLEY_STALLED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30022" />
              </initialValue>
            </variable>
            <variable name="FAULT_HOIST_DISAGREES">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30031" />
              </initialValue>
            </variable>
            <variable name="FAULT_HOIST_STALLED">
              <type>
                <INT />
              </type>
              <initialValue>
                <simpleValue value="30032" />
              </initialValue>
            </variable>
          </localVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">scan(clock := clock, first_scan := first_scan, longest_scan := longest_scan);
abandon := scan.restart OR mode = MODE_MANUAL;
has_hoist := travel_height &gt; 0;
flies := has_hoist AND may_fly;
hoist_range := hoist_axis;
hoist_range.highest := travel_height;

(* Only a pick or a drop has a `height`. *)
in_range := TwinReaches(gantry_axis, command.gantry_target)
  AND TwinReaches(trolley_axis, command.trolley_target)
  AND command.gantry_speed &gt;= 0 AND command.trolley_speed &gt;= 0 AND command.dwell &gt;= 0;
IF has_hoist AND command.action_code MOD WITH_HOIST &gt; ACTION_MOVE THEN
  in_range := in_range AND TwinReaches(hoist_range, command.height);
END_IF;
IF command.action_code &gt;= WITH_HOIST THEN
  in_range := in_range AND flies AND TwinReaches(hoist_range, command.hoist_target)
    AND command.hoist_speed &gt;= 0;
END_IF;
handshake(command := command, in_range := in_range, automatic := mode = MODE_AUTO AND fault = 0,
  restart := scan.restart, abandon := abandon, elapsed := scan.elapsed, watchdog := watchdog);
in_force := handshake.in_force;
moving := in_force.action_code &lt;&gt; ACTION_BRAKE;

hoist_target := travel_height;
hoist_speed := SEL(handler.carrying, hoist_axis.full_speed, loaded_hoist_speed);
IF handler.down THEN
  hoist_target := handler.hoist_target;
  IF handler.creeping THEN
    hoist_speed := MIN(hoist_speed, spreader.landing_speed);
  END_IF;
ELSIF handshake.flying THEN
  hoist_target := in_force.hoist_target;
  hoist_speed := MIN(hoist_speed, in_force.hoist_speed);
END_IF;

(* The loops run first, so that `arrived` is about this scan's targets. Lowering ends at the
   first touch, before `landed` has settled. *)
hoist_loop(enable := moving AND has_hoist AND handler.may_hoist
    AND NOT (landed AND hoist_target &lt; hoist.position),
  target := hoist_target, speed_limit := hoist_speed, motion := hoist, axis := hoist_range);
raised := NOT has_hoist OR handshake.flying OR (NOT handler.down AND hoist_loop.arrived);
travelling := moving AND raised AND handler.may_travel;
gantry_loop(enable := travelling, target := in_force.gantry_target,
  speed_limit := in_force.gantry_speed, motion := gantry, axis := gantry_axis);
trolley_loop(enable := travelling, target := in_force.trolley_target,
  speed_limit := in_force.trolley_speed, motion := trolley, axis := trolley_axis);
handler(in_force := in_force, restart := scan.restart, abandon := abandon,
  arrived := gantry_loop.arrived AND trolley_loop.arrived, raised := raised,
  locked := loaded, unlocked := unlocked, landed := landed, hoist := hoist,
  hoist_axis := hoist_axis, travel_height := travel_height, spreader := spreader,
  lock_time := lock_time, elapsed := scan.elapsed);

gantry_watch(abandon := abandon, drive := gantry_loop.drive, arrived := gantry_loop.arrived,
  motion := gantry, axis := gantry_axis, elapsed := scan.elapsed);
trolley_watch(abandon := abandon, drive := trolley_loop.drive, arrived := trolley_loop.arrived,
  motion := trolley, axis := trolley_axis, elapsed := scan.elapsed);
hoist_watch(abandon := abandon, drive := hoist_loop.drive, arrived := hoist_loop.arrived,
  motion := hoist, axis := hoist_axis, elapsed := scan.elapsed);

(* The first cause is the one that is kept. *)
by_hand(signal := mode = MODE_MANUAL, needed := spreader.settle, elapsed := scan.elapsed);
IF by_hand.steady THEN
  fault := 0;
ELSIF fault = 0 AND NOT abandon THEN
  IF gantry_watch.disagrees THEN
    fault := FAULT_GANTRY_DISAGREES;
  ELSIF gantry_watch.stalled THEN
    fault := FAULT_GANTRY_STALLED;
  ELSIF trolley_watch.disagrees THEN
    fault := FAULT_TROLLEY_DISAGREES;
  ELSIF trolley_watch.stalled THEN
    fault := FAULT_TROLLEY_STALLED;
  ELSIF hoist_watch.disagrees THEN
    fault := FAULT_HOIST_DISAGREES;
  ELSIF hoist_watch.stalled THEN
    fault := FAULT_HOIST_STALLED;
  ELSE
    fault := handler.fault;
  END_IF;
END_IF;

gantry_drive := gantry_loop.drive;
trolley_drive := trolley_loop.drive;
hoist_drive := hoist_loop.drive;
lock := handler.lock AND fault = 0;
unlock := handler.unlock AND fault = 0;

status.constant_code := SIGNATURE;
status.heartbeat := handshake.heartbeat;
status.mode := SEL(fault &lt;&gt; 0 AND mode = MODE_AUTO, mode, MODE_FAULT);
status.fault_code := SEL(fault &lt;&gt; 0 AND mode = MODE_AUTO, fault_code, fault);
status.result := handshake.result;
status.loaded := handler.carrying;
status.handling := handler.busy OR NOT raised;
status.flies := flies;
status.stop_echo := handler.stop_echo;
status.gantry_position := gantry.position;
status.trolley_position := trolley.position;
status.hoist_position := hoist.position;
status.gantry_velocity := gantry.velocity;
status.trolley_velocity := trolley.velocity;
status.hoist_velocity := hoist.velocity;
status.session_echo := handshake.session_echo;
status.sequence_echo := handshake.sequence_echo;</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">A whole crane. For one without a hoist, leave hoist_axis, hoist and travel_height at 0. A fault that it finds brakes the crane, and lasts until an operator switches to manual mode.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinJoin" pouType="function">
        <interface>
          <returnType>
            <DINT />
          </returnType>
          <inputVars>
            <variable name="high">
              <type>
                <WORD />
              </type>
            </variable>
            <variable name="low">
              <type>
                <WORD />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">TwinJoin := DWORD_TO_DINT(SHL(WORD_TO_DWORD(high), 16) OR WORD_TO_DWORD(low));</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">Two registers as one number, the high word first.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinHigh" pouType="function">
        <interface>
          <returnType>
            <WORD />
          </returnType>
          <inputVars>
            <variable name="value">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">TwinHigh := DWORD_TO_WORD(SHR(DINT_TO_DWORD(value), 16));</xhtml>
          </ST>
        </body>
      </pou>
      <pou name="TwinLow" pouType="function">
        <interface>
          <returnType>
            <WORD />
          </returnType>
          <inputVars>
            <variable name="value">
              <type>
                <DINT />
              </type>
            </variable>
          </inputVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">TwinLow := DWORD_TO_WORD(DINT_TO_DWORD(value));</xhtml>
          </ST>
        </body>
      </pou>
      <pou name="TwinFromRegisters" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="registers">
              <type>
                <derived name="TwinRegisters" />
              </type>
            </variable>
          </inputVars>
          <outputVars>
            <variable name="command">
              <type>
                <derived name="TwinCommand" />
              </type>
            </variable>
          </outputVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">command.session := WORD_TO_INT(registers.holding[100]);
command.sequence := WORD_TO_INT(registers.holding[101]);
command.heartbeat_echo := WORD_TO_INT(registers.holding[102]);
command.action_code := WORD_TO_INT(registers.holding[103]);
command.stop := TwinJoin(registers.holding[104], registers.holding[105]);
command.gantry_target := TwinJoin(registers.holding[106], registers.holding[107]);
command.trolley_target := TwinJoin(registers.holding[108], registers.holding[109]);
command.gantry_speed := TwinJoin(registers.holding[110], registers.holding[111]);
command.trolley_speed := TwinJoin(registers.holding[112], registers.holding[113]);
command.height := TwinJoin(registers.holding[114], registers.holding[115]);
command.dwell := TwinJoin(registers.holding[116], registers.holding[117]);
command.checksum := TwinJoin(registers.holding[118], registers.holding[119]);
command.hoist_target := TwinJoin(registers.holding[120], registers.holding[121]);
command.hoist_speed := TwinJoin(registers.holding[122], registers.holding[123]);</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The command, from the registers that modbus.yaml names. Copy field by field, as here: how a structure lies in memory differs from one PLC to the next.</xhtml>
        </documentation>
      </pou>
      <pou name="TwinToRegisters" pouType="functionBlock">
        <interface>
          <inputVars>
            <variable name="status">
              <type>
                <derived name="TwinStatus" />
              </type>
            </variable>
          </inputVars>
          <inOutVars>
            <variable name="registers">
              <type>
                <derived name="TwinRegisters" />
              </type>
            </variable>
          </inOutVars>
        </interface>
        <body>
          <ST>
            <xhtml xmlns="http://www.w3.org/1999/xhtml">registers.holding[0] := TwinHigh(status.constant_code);
registers.holding[1] := TwinLow(status.constant_code);
registers.holding[2] := INT_TO_WORD(status.heartbeat);
registers.holding[3] := INT_TO_WORD(status.mode);
registers.holding[4] := INT_TO_WORD(status.fault_code);
registers.holding[5] := INT_TO_WORD(status.result);
registers.holding[6] := SEL(status.loaded, WORD#0, WORD#1)
  OR SEL(status.handling, WORD#0, WORD#2) OR SEL(status.flies, WORD#0, WORD#4);
registers.holding[7] := TwinHigh(status.stop_echo);
registers.holding[8] := TwinLow(status.stop_echo);
registers.holding[9] := TwinHigh(status.gantry_position);
registers.holding[10] := TwinLow(status.gantry_position);
registers.holding[11] := TwinHigh(status.trolley_position);
registers.holding[12] := TwinLow(status.trolley_position);
registers.holding[13] := TwinHigh(status.hoist_position);
registers.holding[14] := TwinLow(status.hoist_position);
registers.holding[15] := TwinHigh(status.gantry_velocity);
registers.holding[16] := TwinLow(status.gantry_velocity);
registers.holding[17] := TwinHigh(status.trolley_velocity);
registers.holding[18] := TwinLow(status.trolley_velocity);
registers.holding[19] := TwinHigh(status.hoist_velocity);
registers.holding[20] := TwinLow(status.hoist_velocity);
registers.holding[21] := INT_TO_WORD(status.session_echo);
registers.holding[22] := INT_TO_WORD(status.sequence_echo);</xhtml>
          </ST>
        </body>
        <documentation>
          <xhtml xmlns="http://www.w3.org/1999/xhtml">The status, to the registers that modbus.yaml names.</xhtml>
        </documentation>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations />
  </instances>
</project>
